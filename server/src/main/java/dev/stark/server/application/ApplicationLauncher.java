package dev.stark.server.application;

import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.StartupException;
import io.dropwizard.core.Application;
import io.dropwizard.core.cli.EnvironmentCommand;
import io.dropwizard.core.setup.Bootstrap;
import io.dropwizard.core.setup.Environment;
import io.dropwizard.lifecycle.JettyManaged;
import java.io.IOException;
import java.util.Map;
import net.sourceforge.argparse4j.inf.Namespace;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.component.LifeCycle;
import org.jspecify.annotations.Nullable;

/**
 * Takes the place of Dropwizard's {@code server} command, since {@code stark} has its own command line, exit codes and handling of
 * signals. Unlike that command, it also stops what was opened by a start that failed or was interrupted half way.
 */
final class ApplicationLauncher extends EnvironmentCommand<StarkConfiguration> implements AutoCloseable {
    private final Bootstrap<StarkConfiguration> bootstrap;
    private final StarkConfiguration configuration;
    private @Nullable Server server;

    ApplicationLauncher(Application<StarkConfiguration> application, StarkConfiguration configuration) {
        super(application, "server", "Runs the server");
        this.bootstrap = new Bootstrap<>(application);
        this.configuration = configuration;
        application.initialize(bootstrap);
        bootstrap.registerMetrics();
    }

    /** Returns once the managed objects have been started and the connectors accept. */
    void launch() throws IOException, InterruptedException {
        configuration
                .getLoggingFactory()
                .configure(
                        bootstrap.getMetricRegistry(),
                        bootstrap.getApplication().getName());
        try {
            run(bootstrap, new Namespace(Map.of()), configuration);
        } catch (IOException | InterruptedException | RuntimeException e) {
            throw e;
        } catch (Exception e) {
            throw new StartupException("the server cannot start: " + e.getMessage(), e);
        }
    }

    @Override
    protected void run(Environment environment, Namespace namespace, StarkConfiguration wired) throws Exception {
        server = wired.getServerFactory().build(environment);
        server.start();
    }

    @Override
    public void close() {
        try (Lifetime stopping = new Lifetime()) {
            stopping.<AutoCloseable>own(configuration.getLoggingFactory()::stop);
            stopping.own(bootstrap.getJmxReporter());
            if (server != null) {
                stopping.<AutoCloseable>own(server::stop);
            } else if (getEnvironment() != null) {
                // Jetty stops only what it has started, but the broker runs and Kafka's clients are open by now.
                for (LifeCycle object : getEnvironment().lifecycle().getManagedObjects()) {
                    if (object instanceof JettyManaged wrapper) {
                        stopping.<AutoCloseable>own(wrapper.getManaged()::stop);
                    }
                }
            }
        }
    }
}
