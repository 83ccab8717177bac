package dev.stark.server;

import dev.stark.api.Api;
import dev.stark.api.CommandApi;
import dev.stark.decider.scheduler.SchedulerTimings;
import dev.stark.events.kafka.KafkaAccess;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.MasterKeySource;
import dev.stark.gateway.peer.ServerRole;
import dev.stark.server.application.ControlPlane;
import dev.stark.server.application.StarkApplication;
import dev.stark.server.application.StarkConfiguration;
import dev.stark.server.broker.Broker;
import dev.stark.server.config.ServerAddresses;
import dev.stark.server.config.ServerConfig;
import dev.stark.server.config.ServerSettings;
import dev.stark.server.harness.Tools;
import dev.stark.server.http.ServerSockets;
import dev.stark.server.storage.DataDirectory;
import dev.stark.server.storage.ServerMasterKey;
import io.dropwizard.logging.common.ExternalLoggingFactory;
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
        ServerSettings settings = new ServerSettings(
                ServerConfig.DEFAULTS,
                data,
                ServerAddresses.address("127.0.0.1", port),
                Optional.empty(),
                "http://127.0.0.1:" + port,
                EnumSet.allOf(ServerRole.class),
                timings,
                kafka.forgetAfter(),
                Optional.empty());
        ServerSockets sockets = ServerSockets.bind(settings, lifetime);
        DataDirectory directory = DataDirectory.open(data, lifetime);
        ServerMasterKey keys =
                new ServerMasterKey(directory, MasterKeySource.in(Map.of("STARK_MASTER_KEY", "master")), false);
        StarkApplication application = new StarkApplication(sockets, Optional.empty(), directory, keys) {
            @Override
            protected Broker openBroker(ServerSettings ignored, Lifetime opened) {
                return new Broker(kafka, Optional.empty());
            }
        };
        ControlPlane server =
                application.start(new StarkConfiguration(settings, new ExternalLoggingFactory()), lifetime);
        server.api().startup().admit(directory.adminToken());
        server.open();
        return new InProcessServer(server.api(), Api.of(port, data));
    }
}
