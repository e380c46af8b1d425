// An independent peer on Fast DDS, ROS 2's default middleware. It shares no code with the nodes: it encodes with
// Fast CDR, sends the filter of config/pendulum_polytope.yaml states and commands, and checks the answers.
// Usage: fastdds_peer DOMAIN NAMESPACE [listen]
// With "listen" it is only a reliable subscriber, for a test to freeze.

#include <fastcdr/Cdr.h>
#include <fastcdr/FastBuffer.h>
#include <fastdds/rtps/transport/UDPv4TransportDescriptor.h>
#include <unistd.h>

#include <algorithm>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <fastdds/dds/domain/DomainParticipant.hpp>
#include <fastdds/dds/domain/DomainParticipantFactory.hpp>
#include <fastdds/dds/publisher/DataWriter.hpp>
#include <fastdds/dds/publisher/Publisher.hpp>
#include <fastdds/dds/subscriber/DataReader.hpp>
#include <fastdds/dds/subscriber/SampleInfo.hpp>
#include <fastdds/dds/subscriber/Subscriber.hpp>

using namespace eprosima::fastdds::dds;
namespace cdr = eprosima::fastcdr;
namespace rtps = eprosima::fastrtps::rtps;

// State and Command, which differ only in the last field.
struct Message {
    int32_t sec;
    uint32_t nanosec;
    std::string frame;
    std::vector<double> values;
    bool unprompted;
};

class MessageType : public TopicDataType {
public:
    explicit MessageType(const std::string& name) : is_command_(name == "Command") {
        setName(("risk_cbf_ros::msg::dds_::" + name + "_").c_str());
        m_typeSize = 256;
        auto_fill_type_object(false);
        auto_fill_type_information(false);
    }

    bool serialize(void* data, rtps::SerializedPayload_t* payload) override {
        const auto& message = *static_cast<Message*>(data);
        cdr::FastBuffer buffer(reinterpret_cast<char*>(payload->data), payload->max_size);
        cdr::Cdr out(buffer, cdr::Cdr::DEFAULT_ENDIAN, cdr::Cdr::DDS_CDR);
        out.serialize_encapsulation() << message.sec << message.nanosec << message.frame << message.values;
        if (is_command_) out << message.unprompted;
        payload->length = static_cast<uint32_t>(out.getSerializedDataLength());
        return true;
    }

    bool deserialize(rtps::SerializedPayload_t* payload, void* data) override {
        auto& message = *static_cast<Message*>(data);
        cdr::FastBuffer buffer(reinterpret_cast<char*>(payload->data), payload->length);
        cdr::Cdr in(buffer, cdr::Cdr::DEFAULT_ENDIAN, cdr::Cdr::DDS_CDR);
        in.read_encapsulation() >> message.sec >> message.nanosec >> message.frame >> message.values;
        if (is_command_) in >> message.unprompted;
        return true;
    }

    std::function<uint32_t()> getSerializedSizeProvider(void*) override {
        return [this] { return m_typeSize; };
    }
    void* createData() override { return new Message(); }
    void deleteData(void* data) override { delete static_cast<Message*>(data); }
    bool getKey(void*, rtps::InstanceHandle_t*, bool) override { return false; }

private:
    bool is_command_;
};

DomainParticipant* join_on_loopback(int domain) {
    auto udp = std::make_shared<eprosima::fastdds::rtps::UDPv4TransportDescriptor>();
    udp->interfaceWhiteList = {"127.0.0.1"};
    udp->maxInitialPeersRange = 32;
    rtps::Locator_t loopback;
    rtps::IPLocator::setIPv4(loopback, "127.0.0.1");

    DomainParticipantQos qos;
    qos.transport().use_builtin_transports = false;
    qos.transport().user_transports = {udp};
    qos.wire_protocol().builtin.initialPeersList.push_back(loopback);
    qos.wire_protocol().builtin.metatrafficUnicastLocatorList.push_back(loopback);
    return DomainParticipantFactory::get_instance()->create_participant(domain, qos);
}

// The paper's closed form: each face (q, 1) with the offset r puts a lower bound on the torque.
double expected_command(double theta, double omega, double nominal) {
    const double dt = 0.01, alpha = 0.8, kappa = std::sqrt(0.7 / 0.3);
    for (auto [q, r] : {std::pair{1.125, 0.075}, std::pair{0.5, 0.1}}) {
        double now = q * theta + omega + r, drifted = q * (theta + omega * dt) + omega + std::sin(theta) * dt + r;
        nominal = std::max(nominal, (alpha * now + kappa * std::sqrt(q * q * 1e-6 + 9e-6) - drifted) / dt);
    }
    return nominal;
}

// Asks until the answer comes, since discovery takes a while. Returns NaN if it never does.
double ask(DataWriter* states, DataWriter* nominals, DataReader* commands, std::vector<double> state, double nominal) {
    for (int attempt = 0; attempt < 200; attempt++) {
        int64_t now = std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
        Message sent{int32_t(now / 1000000000), uint32_t(now % 1000000000), "peer", state, false}, answer;
        states->write(&sent);
        sent.values = {nominal};
        nominals->write(&sent);

        SampleInfo info;
        for (int taken = 0; taken < 20 && commands->wait_for_unread_message({0, 200000000}); taken++) {
            if (commands->take_next_sample(&answer, &info) == ReturnCode_t::RETCODE_OK && info.valid_data &&
                !answer.unprompted && answer.sec == sent.sec && answer.nanosec == sent.nanosec) {
                return answer.values.at(0);
            }
        }
    }
    return NAN;
}

int main(int argc, char** argv) {
    if (argc < 3) return 2;
    DomainParticipant* participant = join_on_loopback(std::stoi(argv[1]));
    TypeSupport state(new MessageType("State")), command(new MessageType("Command"));
    state.register_type(participant);
    command.register_type(participant);
    auto topic = [&](const char* name, const TypeSupport& type) {
        return participant->create_topic(std::string("rt") + argv[2] + name, type.get_type_name(), TOPIC_QOS_DEFAULT);
    };

    DataReaderQos reliable = DATAREADER_QOS_DEFAULT;
    reliable.reliability().kind = RELIABLE_RELIABILITY_QOS;
    reliable.history().depth = 100;
    Publisher* publisher = participant->create_publisher(PUBLISHER_QOS_DEFAULT);
    DataWriter* states = publisher->create_datawriter(topic("/state", state), DATAWRITER_QOS_DEFAULT);
    DataWriter* nominals = publisher->create_datawriter(topic("/nominal_command", command), DATAWRITER_QOS_DEFAULT);
    DataReader* commands =
        participant->create_subscriber(SUBSCRIBER_QOS_DEFAULT)->create_datareader(topic("/command", command), reliable);

    if (argc > 3) {
        if (commands->wait_for_unread_message({60, 0})) std::puts("listening");
        std::fflush(stdout);
        return pause();
    }

    // Far from the edge, and then against each of the two faces.
    const double cases[][3] = {{0.3, 0.2, -0.8}, {0.0, -0.06, -1.0}, {0.2, -0.19, -2.0}};
    int right = 0;
    for (auto [theta, omega, nominal] : cases) {
        double got = ask(states, nominals, commands, {theta, omega}, nominal);
        double expected = expected_command(theta, omega, nominal);
        std::printf("nominal %g: expected %.12g, got %.12g\n", nominal, expected, got);
        right += std::abs(got - expected) < 1e-9;
    }

    std::printf("%d right answers\n", right);
    participant->delete_contained_entities();
    DomainParticipantFactory::get_instance()->delete_participant(participant);
    return right == 3 ? 0 : 1;
}
