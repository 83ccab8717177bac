package dev.stark.server;

import dev.stark.api.CommandApi;
import dev.stark.api.Duty;
import dev.stark.api.http.Listener;
import dev.stark.api.scheduler.Timings;
import dev.stark.events.crypto.MasterKeySource;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.kafka.Lifetime;
import dev.stark.server.harness.Api;
import dev.stark.server.harness.Tools;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;

/** A server with every role, in this JVM, whose master key is "master". */
record InProcessServer(CommandApi server, Api api) {
    static InProcessServer start(KafkaAccess kafka, Path data, Lifetime lifetime) throws Exception {
        return start(kafka, data, Tools.freePort(), Timings.DEFAULTS, lifetime);
    }

    static InProcessServer start(KafkaAccess kafka, Path data, int port, Timings timings, Lifetime lifetime)
            throws Exception {
        Listener listener = new Listener(
                Endpoints.bind(Endpoints.address("127.0.0.1", port), lifetime), Optional.empty(), Optional.empty());
        DataDirectory directory = DataDirectory.open(data, lifetime);
        CommandApi server = ControlPlane.start(
                directory,
                new Broker(kafka, Optional.empty()),
                ControlPlane.self(directory, "http://127.0.0.1:" + port, Optional.empty(), EnumSet.allOf(Duty.class)),
                new Keys(directory, MasterKeySource.in(Map.of("STARK_MASTER_KEY", "master")), false),
                listener,
                timings,
                lifetime);
        server.admit(directory.adminToken());
        server.open();
        return new InProcessServer(server, Api.of(port, data));
    }
}
