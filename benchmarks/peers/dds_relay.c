// The least that a node in the filter's place can cost on Cyclone DDS: it republishes nominal_command as command.
// It also takes each state and drops it, so that it is no further asleep than the filter when a command comes.
#include <dds/dds.h>
#include <stdio.h>
#include <stdlib.h>

#include "command.h"

static dds_entity_t check(dds_entity_t result) {
    if (result < 0) {
        fprintf(stderr, "dds_relay: %s\n", dds_strretcode(result));
        exit(1);
    }
    return result;
}

static dds_entity_t topic(dds_entity_t owner, const dds_topic_descriptor_t *type, const char *space, const char *name) {
    char full[256];
    snprintf(full, sizeof full, "rt%s/%s", space, name);
    return check(dds_create_topic(owner, type, full, NULL, NULL));
}

static dds_qos_t *qos(dds_reliability_kind_t reliability, int depth) {
    dds_qos_t *result = dds_create_qos();
    dds_qset_reliability(result, reliability, DDS_MSECS(100));
    dds_qset_history(result, DDS_HISTORY_KEEP_LAST, depth);
    return result;
}

int main(int argc, char **argv) {
    if (argc != 3) {
        fprintf(stderr, "Usage: dds_relay DOMAIN NAMESPACE\n");
        return 2;
    }

    // The filter's own quality of service.
    const dds_entity_t node = check(dds_create_participant((dds_domainid_t)atoi(argv[1]), NULL, NULL));
    const dds_topic_descriptor_t *command_type = &risk_cbf_ros_msg_dds__Command__desc;
    const dds_topic_descriptor_t *state_type = &risk_cbf_ros_msg_dds__State__desc;
    const dds_entity_t states = check(dds_create_reader(
        node, topic(node, state_type, argv[2], "state"), qos(DDS_RELIABILITY_BEST_EFFORT, 16), NULL));
    const dds_entity_t nominals = check(dds_create_reader(
        node, topic(node, command_type, argv[2], "nominal_command"), qos(DDS_RELIABILITY_BEST_EFFORT, 4), NULL));
    const dds_entity_t commands = check(dds_create_writer(
        node, topic(node, command_type, argv[2], "command"), qos(DDS_RELIABILITY_RELIABLE, 10), NULL));

    const dds_entity_t waitset = check(dds_create_waitset(node));
    check(dds_waitset_attach(waitset, check(dds_create_readcondition(states, DDS_ANY_STATE)), states));
    check(dds_waitset_attach(waitset, check(dds_create_readcondition(nominals, DDS_ANY_STATE)), nominals));

    risk_cbf_ros_msg_dds__State_ state = {0};
    risk_cbf_ros_msg_dds__Command_ command = {0};
    for (;;) {
        dds_attach_t ready[2];
        const int count = check(dds_waitset_wait(waitset, ready, 2, DDS_INFINITY));
        for (int i = 0; i < count; i++) {
            void *sample = ready[i] == nominals ? (void *)&command : (void *)&state;
            dds_sample_info_t info;
            const int taken = check(dds_take((dds_entity_t)ready[i], &sample, &info, 1, 1));
            if (taken && info.valid_data && sample == &command) {
                check(dds_write(commands, &command));
            }
        }
    }
}
