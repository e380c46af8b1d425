// An independent peer on Fast DDS, ROS 2's default middleware. It shares no code with the nodes: it encodes with
// Fast CDR, sends the filter of config/pendulum_polytope.yaml states and commands, and checks the answers.
// Usage: fastdds_peer DOMAIN NAMESPACE [MODE]
//   ask               That, and the default.
//   ask-big-endian    The same, with big-endian messages.
//   listen            Only a reliable subscriber, for a test to freeze.
//   big-endian-twist  Only publishes one twist, again and again.

#include <unistd.h>

#include <algorithm>
#include <array>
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

#include "fastdds_versions.hpp"

struct State {
    int32_t sec;
    uint32_t nanosec;
    std::string frame;
    std::vector<double> values;

    void write(cdr::Cdr& out) const { out << sec << nanosec << frame << values; }
    void read(cdr::Cdr& in) { in >> sec >> nanosec >> frame >> values; }
};

struct Command : State {
    bool unprompted;

    void write(cdr::Cdr& out) const {
        State::write(out);
        out << unprompted;
    }
    void read(cdr::Cdr& in) {
        State::read(in);
        in >> unprompted;
    }
};

struct Twist {
    std::array<double, 6> values;

    void write(cdr::Cdr& out) const { out << values; }
    void read(cdr::Cdr& in) { in >> values; }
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
        State sent{int32_t(now / 1000000000), uint32_t(now % 1000000000), "peer", state};
        Command question{{sent.sec, sent.nanosec, sent.frame, {nominal}}, false};
        states->write(&sent);
        nominals->write(&question);

        Command answer;
        SampleInfo info;
        for (int taken = 0; taken < 20 && commands->wait_for_unread_message({0, 200000000}); taken++) {
            if (commands->take_next_sample(&answer, &info) == ok && info.valid_data &&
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
    const std::string mode = argc > 3 ? argv[3] : "ask";
    const bool big_endian = mode.find("big-endian") != std::string::npos;
    const auto order = big_endian ? cdr::Cdr::BIG_ENDIANNESS : cdr::Cdr::LITTLE_ENDIANNESS;
    TypeSupport state(new CdrType<State>("risk_cbf_ros::msg::dds_::State_", order));
    TypeSupport command(new CdrType<Command>("risk_cbf_ros::msg::dds_::Command_", order));
    TypeSupport twist(new CdrType<Twist>("geometry_msgs::msg::dds_::Twist_", order));
    twist.register_type(participant);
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

    if (mode == "big-endian-twist") {
        DataWriter* twists = publisher->create_datawriter(topic("/twist", twist), DATAWRITER_QOS_DEFAULT);
        Twist sent{{0.3, -0.2, 0, 0, 0, 1.5}};
        while (true) {
            twists->write(&sent);
            usleep(20000);
        }
    }

    if (mode == "listen") {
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
