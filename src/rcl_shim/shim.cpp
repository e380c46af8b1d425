// The rcl transport's native half. rcl's structures differ between distributions, so colcon compiles this file against
// the user's own headers, and C# sees only opaque pointers and plain values. Transports/Rcl/Shim.cs declares the same
// functions.
//
// A function returns a negative number on failure, and rcbf_error() then says why. No exception leaves this file.

#include <rcl/error_handling.h>
#include <rcl/graph.h>
#include <rcl/rcl.h>
#include <rmw/rmw.h>
#include <rmw/serialized_message.h>

#include <cstdint>
#include <cstring>
#include <memory>
#include <stdexcept>
#include <string>
#include <vector>

#define EXPORT extern "C" __attribute__((visibility("default")))

struct Qos {
    int64_t lifespan_ns;
    int32_t depth;
    int32_t reliable;
    int32_t transient_local;
};

enum class EndpointKind : int32_t { publisher, subscription };

// The C structure of a request or a response, known only by the functions generated for it.
struct StructType {
    const rosidl_message_type_support_t *support;
    void *(*create)();
    void (*destroy)(void *);
};

namespace {

thread_local std::string last_error;

void check(rcl_ret_t result) {
    if (result != RCL_RET_OK) {
        const std::string reason = rcl_error_is_set() ? rcl_get_error_string().str : "code " + std::to_string(result);
        rcl_reset_error();
        throw std::runtime_error(reason);
    }
}

// Gives 0 for the one result that means "no" rather than "failed", and 1 for success.
int check_unless(rcl_ret_t result, rcl_ret_t no) {
    if (result == no) {
        rcl_reset_error();
        return 0;
    }
    check(result);
    return 1;
}

// Nothing can be done about a failure to clean up, and it must not mask the next error.
void ignore(rcl_ret_t) { rcl_reset_error(); }

template <typename Body> int guarded(Body body) noexcept {
    try {
        return body();
    } catch (const std::exception &error) {
        last_error = error.what();
    } catch (...) {
        last_error = "the middleware threw an exception";
    }
    return -1;
}

rmw_qos_profile_t profile(const Qos &qos) {
    rmw_qos_profile_t result = rmw_qos_profile_default;
    result.history = RMW_QOS_POLICY_HISTORY_KEEP_LAST;
    result.depth = static_cast<size_t>(qos.depth);
    result.reliability = qos.reliable ? RMW_QOS_POLICY_RELIABILITY_RELIABLE : RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT;
    result.durability =
        qos.transient_local ? RMW_QOS_POLICY_DURABILITY_TRANSIENT_LOCAL : RMW_QOS_POLICY_DURABILITY_VOLATILE;
    result.lifespan = rmw_time_from_nsec(qos.lifespan_ns);
    return result;
}

// The caller's bytes as a serialized message, for calls that only read it.
rmw_serialized_message_t borrow(const uint8_t *bytes, size_t size) {
    rmw_serialized_message_t message = rmw_get_zero_initialized_serialized_message();
    message.buffer = const_cast<uint8_t *>(bytes);
    message.buffer_length = message.buffer_capacity = size;
    message.allocator = rcl_get_default_allocator();
    return message;
}

std::unique_ptr<void, void (*)(void *)> make_struct(const StructType &type) {
    void *message = type.create();
    if (message == nullptr) {
        throw std::bad_alloc();
    }
    return {message, type.destroy};
}

}  // namespace

// Anything that a node owns. Every rcl fini function accepts a handle that was never initialized.
struct Entity {
    rcl_node_t *node = nullptr;
    virtual ~Entity() = default;
};

struct Node {
    rcl_init_options_t options = rcl_get_zero_initialized_init_options();
    rcl_context_t context = rcl_get_zero_initialized_context();
    rcl_node_t handle = rcl_get_zero_initialized_node();
    std::vector<std::unique_ptr<Entity>> entities;

    template <typename T> T *add() {
        auto *entity = static_cast<T *>(entities.emplace_back(std::make_unique<T>()).get());
        entity->node = &handle;
        return entity;
    }

    ~Node() {
        while (!entities.empty()) {
            entities.pop_back();
        }
        ignore(rcl_node_fini(&handle));
        if (rcl_context_is_valid(&context)) {
            ignore(rcl_shutdown(&context));
            ignore(rcl_context_fini(&context));
        }
        ignore(rcl_init_options_fini(&options));
    }
};

struct Publisher : Entity {
    rcl_publisher_t handle = rcl_get_zero_initialized_publisher();
    ~Publisher() override { ignore(rcl_publisher_fini(&handle, node)); }
};

struct Receiver : Entity {
    rmw_serialized_message_t taken = rmw_get_zero_initialized_serialized_message();

    Receiver() {
        const rcl_allocator_t allocator = rcl_get_default_allocator();
        check(rmw_serialized_message_init(&taken, 256, &allocator));
    }
    ~Receiver() override { ignore(rmw_serialized_message_fini(&taken)); }

    virtual int take() = 0;
    virtual void join(rcl_wait_set_t &set) = 0;
    virtual bool is_ready(const rcl_wait_set_t &set) const = 0;

protected:
    size_t index = 0;
};

struct Subscription : Receiver {
    rcl_subscription_t handle = rcl_get_zero_initialized_subscription();
    ~Subscription() override { ignore(rcl_subscription_fini(&handle, node)); }

    int take() override {
        return check_unless(
            rcl_take_serialized_message(&handle, &taken, nullptr, nullptr), RCL_RET_SUBSCRIPTION_TAKE_FAILED);
    }
    void join(rcl_wait_set_t &set) override { check(rcl_wait_set_add_subscription(&set, &handle, &index)); }
    bool is_ready(const rcl_wait_set_t &set) const override { return set.subscriptions[index] != nullptr; }
};

// rcl has no serialized calls for services, so requests and responses pass through their C structures.
struct Service : Receiver {
    rcl_service_t handle = rcl_get_zero_initialized_service();
    StructType request{};
    StructType response{};
    rmw_request_id_t caller{};
    ~Service() override { ignore(rcl_service_fini(&handle, node)); }

    int take() override {
        const auto message = make_struct(request);
        if (!check_unless(rcl_take_request(&handle, &caller, message.get()), RCL_RET_SERVICE_TAKE_FAILED)) {
            return 0;
        }
        check(rmw_serialize(message.get(), request.support, &taken));
        return 1;
    }
    void join(rcl_wait_set_t &set) override { check(rcl_wait_set_add_service(&set, &handle, &index)); }
    bool is_ready(const rcl_wait_set_t &set) const override { return set.services[index] != nullptr; }
};

struct WaitSet : Entity {
    rcl_wait_set_t handle = rcl_get_zero_initialized_wait_set();
    rcl_guard_condition_t guard = rcl_get_zero_initialized_guard_condition();
    std::vector<Receiver *> members;
    size_t services = 0;

    ~WaitSet() override {
        ignore(rcl_wait_set_fini(&handle));
        ignore(rcl_guard_condition_fini(&guard));
    }
};

// Raised with any change to these functions or structures, here and in Shim.cs.
EXPORT int rcbf_interface_version() { return 3; }

EXPORT const char *rcbf_distribution() { return RISK_CBF_DISTRIBUTION; }

EXPORT const char *rcbf_middleware() { return rmw_get_implementation_identifier(); }

EXPORT const char *rcbf_error() { return last_error.c_str(); }

// Gives 1 and the 32 bytes of a type's RIHS01 hash, or 0 if it has none, as in Humble.
EXPORT int rcbf_type_hash([[maybe_unused]] const rosidl_message_type_support_t *type, [[maybe_unused]] uint8_t *bytes) {
#ifdef ROSIDL_TYPE_HASH_SIZE
    const rosidl_type_hash_t *hash = type->get_type_hash_func ? type->get_type_hash_func(type) : nullptr;
    if (hash != nullptr && hash->version == 1) {
        std::memcpy(bytes, hash->value, 32);
        return 1;
    }
#endif
    return 0;
}

EXPORT int rcbf_open(
    const char *name, const char *space, uint32_t domain, int argc, const char *const *argv, Node **result) {
    return guarded([&] {
        auto node = std::make_unique<Node>();
        check(rcl_init_options_init(&node->options, rcl_get_default_allocator()));
        check(rcl_init_options_set_domain_id(&node->options, domain));
        check(rcl_init(argc, argv, &node->options, &node->context));

        // C# publishes the log itself.
        rcl_node_options_t options = rcl_node_get_default_options();
        options.enable_rosout = false;
        check(rcl_node_init(&node->handle, name, space, &node->context, &options));
        *result = node.release();
        return 0;
    });
}

EXPORT void rcbf_close(Node *node) { delete node; }

EXPORT int rcbf_create_publisher(
    Node *node, const char *topic, const rosidl_message_type_support_t *type, const Qos *qos, Publisher **result) {
    return guarded([&] {
        rcl_publisher_options_t options = rcl_publisher_get_default_options();
        options.qos = profile(*qos);
        *result = node->add<Publisher>();
        check(rcl_publisher_init(&(*result)->handle, &node->handle, type, topic, &options));
        return 0;
    });
}

EXPORT int rcbf_publish(Publisher *publisher, const uint8_t *bytes, size_t size) {
    return guarded([&] {
        const rmw_serialized_message_t message = borrow(bytes, size);
        check(rcl_publish_serialized_message(&publisher->handle, &message, nullptr));
        return 0;
    });
}

EXPORT int rcbf_count_subscribers(Publisher *publisher) {
    return guarded([&] {
        size_t count = 0;
        check(rcl_publisher_get_subscription_count(&publisher->handle, &count));
        return static_cast<int>(count);
    });
}

EXPORT int rcbf_wait_for_acknowledgement(Publisher *publisher, int64_t timeout_ns) {
    return guarded([&] {
        return check_unless(rcl_publisher_wait_for_all_acked(&publisher->handle, timeout_ns), RCL_RET_TIMEOUT);
    });
}

EXPORT int rcbf_create_subscription(
    Node *node, const char *topic, const rosidl_message_type_support_t *type, const Qos *qos, Receiver **result) {
    return guarded([&] {
        rcl_subscription_options_t options = rcl_subscription_get_default_options();
        options.qos = profile(*qos);
        auto *subscription = node->add<Subscription>();
        check(rcl_subscription_init(&subscription->handle, &node->handle, type, topic, &options));
        *result = subscription;
        return 0;
    });
}

EXPORT int rcbf_create_service(
    Node *node, const char *name, const rosidl_service_type_support_t *type, const StructType *request,
    const StructType *response, const Qos *qos, Receiver **result) {
    return guarded([&] {
        rcl_service_options_t options = rcl_service_get_default_options();
        options.qos = profile(*qos);
        auto *service = node->add<Service>();
        service->request = *request;
        service->response = *response;
        check(rcl_service_init(&service->handle, &node->handle, type, name, &options));
        *result = service;
        return 0;
    });
}

// Gives 1 and the payload, which stays valid until the next take, or 0 if there is none.
EXPORT int rcbf_take(Receiver *receiver, const uint8_t **bytes, size_t *size) {
    return guarded([&] {
        const int taken = receiver->take();
        *bytes = receiver->taken.buffer;
        *size = taken ? receiver->taken.buffer_length : 0;
        return taken;
    });
}

// Answers the request that was taken last. Gives 0 if its client could not be reached.
EXPORT int rcbf_respond(Receiver *receiver, const uint8_t *bytes, size_t size) {
    return guarded([&] {
        auto &service = dynamic_cast<Service &>(*receiver);
        const rmw_serialized_message_t payload = borrow(bytes, size);
        const auto message = make_struct(service.response);
        check(rmw_deserialize(&payload, service.response.support, message.get()));
        return check_unless(rcl_send_response(&service.handle, &service.caller, message.get()), RCL_RET_TIMEOUT);
    });
}

EXPORT int rcbf_create_wait_set(Node *node, WaitSet **result) {
    return guarded([&] {
        auto *set = *result = node->add<WaitSet>();
        check(rcl_guard_condition_init(&set->guard, &node->context, rcl_guard_condition_get_default_options()));
        check(rcl_wait_set_init(&set->handle, 0, 1, 0, 0, 0, 0, &node->context, rcl_get_default_allocator()));
        return 0;
    });
}

EXPORT int rcbf_add_to_wait_set(WaitSet *set, Receiver *receiver) {
    return guarded([&] {
        set->members.push_back(receiver);
        set->services += dynamic_cast<Service *>(receiver) != nullptr;
        check(rcl_wait_set_resize(&set->handle, set->members.size() - set->services, 1, 0, 0, set->services, 0));
        return 0;
    });
}

// `ready` has one byte for each member.
EXPORT int rcbf_wait(WaitSet *set, int64_t timeout_ns, uint8_t *ready) {
    return guarded([&] {
        check(rcl_wait_set_clear(&set->handle));
        check(rcl_wait_set_add_guard_condition(&set->handle, &set->guard, nullptr));
        for (Receiver *member : set->members) {
            member->join(set->handle);
        }
        check_unless(rcl_wait(&set->handle, timeout_ns), RCL_RET_TIMEOUT);
        for (const Receiver *member : set->members) {
            *ready++ = member->is_ready(set->handle);
        }
        return 0;
    });
}

EXPORT int rcbf_wake(WaitSet *set) {
    return guarded([&] {
        check(rcl_trigger_guard_condition(&set->guard));
        return 0;
    });
}

EXPORT int rcbf_count_endpoints(Node *node, const char *topic, EndpointKind kind) {
    return guarded([&] {
        const auto count_them = kind == EndpointKind::publisher ? rcl_count_publishers : rcl_count_subscribers;
        size_t count = 0;
        check(count_them(&node->handle, topic, &count));
        return static_cast<int>(count);
    });
}

EXPORT int rcbf_list_endpoints(
    Node *node, const char *topic, EndpointKind kind, void *state,
    void (*found)(void *state, const char *space, const char *name, const char *type, int reliable, int latched)) {
    return guarded([&] {
        rcl_allocator_t allocator = rcl_get_default_allocator();
        rcl_topic_endpoint_info_array_t list = rcl_get_zero_initialized_topic_endpoint_info_array();
        const auto list_them =
            kind == EndpointKind::publisher ? rcl_get_publishers_info_by_topic : rcl_get_subscriptions_info_by_topic;
        check(list_them(&node->handle, &allocator, topic, false, &list));
        for (size_t i = 0; i < list.size; i++) {
            const rcl_topic_endpoint_info_t &info = list.info_array[i];
            found(
                state, info.node_namespace, info.node_name, info.topic_type,
                info.qos_profile.reliability != RMW_QOS_POLICY_RELIABILITY_BEST_EFFORT,
                info.qos_profile.durability != RMW_QOS_POLICY_DURABILITY_VOLATILE);
        }
        check(rcl_topic_endpoint_info_array_fini(&list, &allocator));
        return 0;
    });
}
