package dev.stark.api;

import dev.stark.events.lifecycle.Lifetime;
import io.dropwizard.lifecycle.AutoCloseableManager;
import io.dropwizard.lifecycle.Managed;
import io.dropwizard.lifecycle.setup.LifecycleEnvironment;
import io.dropwizard.util.Duration;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadPoolExecutor;
import org.eclipse.jetty.util.component.LifeCycle;

/**
 * Registers objects with Dropwizard's lifecycle, and returns them for further wiring.
 *
 * <p>Dropwizard starts its managed objects in order and then the connectors, and stops them in reverse. Some objects do not fit
 * that order. The decider must start late, when the log has been read, and yet stop after the last request is answered. The inbox
 * and a local node must stop while the connectors still answer.
 */
public final class ServerLifecycle {
    private final LifecycleEnvironment environment;
    private final Lifetime whileListening = new Lifetime();

    public ServerLifecycle(LifecycleEnvironment environment) {
        this.environment = environment;
        environment.addEventListener(new LifeCycle.Listener() {
            @Override
            public void lifeCycleStopping(LifeCycle server) {
                whileListening.close();
            }
        });
    }

    /** Dropwizard starts it before the connectors, and stops it after them. */
    public <T extends Managed> T manage(T managed) {
        environment.manage(managed);
        return managed;
    }

    /** The caller starts it when its time has come. Dropwizard stops it after the connectors. */
    public <T extends Managed> T stopAfterConnectors(T managed) {
        environment.manage(new AutoCloseableManager(managed::stop));
        return managed;
    }

    /** The caller starts it when its time has come. It is stopped while the connectors still answer. */
    public <T extends Managed> T stopBeforeConnectors(T managed) {
        whileListening.<AutoCloseable>own(managed::stop);
        // If the start fails before there is a Jetty server, the listener is never called.
        closeAfterConnectors(whileListening);
        return managed;
    }

    /** For what has nothing to start. */
    public <T extends AutoCloseable> T closeAfterConnectors(T resource) {
        environment.manage(new AutoCloseableManager(resource));
        return resource;
    }

    /** Its queue is bounded by the limits on requests and connections. */
    Executor pool(String name, int threads) {
        return environment
                .executorService(name + "-%d")
                .minThreads(threads)
                .maxThreads(threads)
                .rejectedExecutionHandler(new ThreadPoolExecutor.DiscardPolicy())
                .shutdownTime(Duration.seconds(1))
                .build();
    }
}
