package dev.stark.server.application;

import static java.util.Objects.requireNonNull;

import dev.stark.api.ServerLifecycle;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.server.broker.Broker;
import dev.stark.server.config.ServerSettings;
import dev.stark.server.http.CertificateReloader;
import dev.stark.server.http.ServerCertificate;
import dev.stark.server.http.ServerSockets;
import dev.stark.server.http.StarkServerFactory;
import dev.stark.server.storage.DataDirectory;
import dev.stark.server.storage.ServerMasterKey;
import io.dropwizard.core.Application;
import io.dropwizard.core.setup.Environment;
import java.io.IOException;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The Dropwizard application that {@code stark server} and {@code stark dev} run. Its sockets are bound and its directory is locked
 * before Dropwizard is set up, so that a server that cannot have them has changed nothing, not even a log file.
 */
public class StarkApplication extends Application<StarkConfiguration> {
    private final ServerSockets sockets;
    private final Optional<ServerCertificate> certificate;
    private final DataDirectory data;
    private final ServerMasterKey keys;
    private @Nullable ControlPlane controlPlane;

    public StarkApplication(
            ServerSockets sockets, Optional<ServerCertificate> certificate, DataDirectory data, ServerMasterKey keys) {
        this.sockets = sockets;
        this.certificate = certificate;
        this.data = data;
        this.keys = keys;
    }

    /** Returns once nodes may connect. The caller then opens it to everyone. It stops when the lifetime ends. */
    public ControlPlane start(StarkConfiguration configuration, Lifetime lifetime)
            throws IOException, InterruptedException {
        lifetime.own(new ApplicationLauncher(this, configuration)).launch();
        requireNonNull(controlPlane).catchUp();
        return controlPlane;
    }

    @Override
    public void run(StarkConfiguration configuration, Environment environment)
            throws IOException, InterruptedException {
        ServerSettings settings = configuration.settings();
        ServerLifecycle lifecycle = new ServerLifecycle(environment.lifecycle());
        // The broker starts here and not with the other managed objects, since wiring them needs the cluster's keys.
        Broker broker = openBroker(settings, lifecycle.closeAfterConnectors(new Lifetime()));
        ControlPlane wired = new ControlPlane(settings, data, broker, certificate, keys, environment, lifecycle);
        configuration.setServerFactory(new StarkServerFactory(
                sockets, certificate, wired.api().handlers(), settings.file().requestLog()));
        certificate
                .filter(inUse -> !inUse.isGenerated())
                .ifPresent(given -> CertificateReloader.install(
                        given, environment.lifecycle(), wired.api().announcements()));
        controlPlane = wired;
    }

    @Override
    public String getName() {
        return "stark";
    }

    /** The CLI's {@code logback.xml} holds until the configuration's logging takes over. */
    @Override
    protected void bootstrapLogging() {}

    /** Tests give a Kafka of their own. */
    protected Broker openBroker(ServerSettings settings, Lifetime lifetime) throws IOException, InterruptedException {
        return settings.file().kafka() == null
                ? Broker.embedded(data, settings.forgetAfter(), lifetime)
                : Broker.external(settings.file(), settings.forgetAfter(), Optional.of(data));
    }
}
