package dev.stark.protocol;

import java.util.List;
import java.util.Map;
import java.util.UUID;

/**
 * The cluster as one server sees it.
 *
 * @param problems empty if all is well
 * @param pods those that are meant to run, and that the caller sees
 * @param stalePods those of them that hold an old version of a secret
 * @param kafkaClient the properties that a publisher or subscriber needs besides Kafka's own
 */
public record StatusView(
        UUID clusterId,
        List<String> problems,
        List<Server> servers,
        int nodes,
        int nodesOnline,
        int pods,
        int stalePods,
        Map<String, String> kafkaClient) {
    /**
     * @param waitingFor why it is not ready; empty if it is
     * @param lag the records of the event log that its read models lack
     */
    public record Server(
            String id, String url, List<String> roles, String version, List<String> waitingFor, long lag, int nodes) {}
}
