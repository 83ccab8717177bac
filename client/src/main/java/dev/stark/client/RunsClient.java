package dev.stark.client;

import dev.stark.protocol.HeldVersion;
import dev.stark.protocol.link.LocalRun;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;

/** What {@code stark run} says to the server. It is internal, like the records that it takes. */
public final class RunsClient {
    private static final String ONE = LocalRun.PATH + "/%s";

    private final Transport transport;

    RunsClient(Transport transport) {
        this.transport = transport;
    }

    public LocalRun.Granted start(LocalRun.Wanted wanted) {
        return transport.whole(new Request("POST", LocalRun.PATH).sending(wanted), LocalRun.Granted.class);
    }

    /** The pod's latest delivery, if it is past the revision. The server waits a few seconds for one. */
    public Optional<byte[]> deliveryAfter(UUID podId, long revision) {
        return transport
                .many(new Request("GET", ONE + "/delivery", podId).with("after", revision), "deliveries", byte[].class)
                .stream()
                .findFirst();
    }

    public void report(UUID podId, String status, String message, List<HeldVersion> held) {
        transport.send(new Request("POST", ONE + "/report", podId)
                .sending(Map.of("status", status, "message", message, "held", held)));
    }
}
