package dev.stark.server;

import dev.stark.api.CommandApi;
import dev.stark.api.http.Listener;
import dev.stark.decider.scheduler.SchedulerTimings;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.MasterKeySource;
import dev.stark.gateway.peer.ServerRole;
import dev.stark.server.harness.Api;
import dev.stark.server.harness.Tools;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.Map;
import java.util.Optional;

/** A server with every role, in this JVM, whose master key is "master". */
record InProcessServer(CommandApi server, Api api) {
    static InProcessServer start(KafkaAccess kafka, Path data, Lifetime lifetime) throws Exception {
        return start(kafka, data, Tools.freePort(), SchedulerTimings.DEFAULTS, lifetime);
    }

    static InProcessServer start(KafkaAccess kafka, Path data, int port, SchedulerTimings timings, Lifetime lifetime)
            throws Exception {
        Listener listener = new Listener(
                Endpoints.bind(Endpoints.address("127.0.0.1", port), lifetime), Optional.empty(), Optional.empty());
        DataDirectory directory = DataDirectory.open(data, lifetime);
        CommandApi server = ControlPlane.start(
                directory,
                new Broker(kafka, Optional.empty()),
                ControlPlane.self(
                        directory, "http://127.0.0.1:" + port, Optional.empty(), EnumSet.allOf(ServerRole.class)),
                new Keys(directory, MasterKeySource.in(Map.of("STARK_MASTER_KEY", "master")), false),
                listener,
                timings,
                lifetime);
        server.admit(directory.adminToken());
        server.open();
        return new InProcessServer(server, Api.of(port, data));
    }
}
