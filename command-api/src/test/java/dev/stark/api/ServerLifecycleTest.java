package dev.stark.api;

import static org.assertj.core.api.Assertions.assertThat;

import com.codahale.metrics.MetricRegistry;
import io.dropwizard.lifecycle.JettyManaged;
import io.dropwizard.lifecycle.Managed;
import io.dropwizard.lifecycle.setup.LifecycleEnvironment;
import java.util.ArrayList;
import java.util.List;
import org.eclipse.jetty.server.LocalConnector;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.util.component.LifeCycle;
import org.junit.jupiter.api.Test;

class ServerLifecycleTest {
    private final List<String> steps = new ArrayList<>();

    @Test
    void whatStartsLateStillStopsInItsPlaceAndAFailureToStopHoldsUpNothing() throws Exception {
        LifecycleEnvironment environment = new LifecycleEnvironment(new MetricRegistry());
        ServerLifecycle lifecycle = new ServerLifecycle(environment);
        lifecycle.<AutoCloseable>closeAfterConnectors(() -> steps.add("close broker"));
        lifecycle.manage(named("projector"));
        Managed decider = lifecycle.stopAfterConnectors(named("decider"));
        Managed inbox = lifecycle.stopBeforeConnectors(named("inbox"));
        Server server = new Server();
        environment.attach(server);
        server.addConnector(connector(server));

        server.start();
        decider.start();
        inbox.start();
        lifecycle.stopBeforeConnectors(named("node")).start();
        lifecycle.stopBeforeConnectors(new Managed() {
            @Override
            public void stop() {
                throw new IllegalStateException("it is stuck");
            }
        });
        server.stop();

        assertThat(steps)
                .containsExactly(
                        "start projector",
                        "start connector",
                        "start decider",
                        "start inbox",
                        "start node",
                        "stop node",
                        "stop inbox",
                        "stop connector",
                        "stop decider",
                        "stop projector",
                        "close broker");
    }

    @Test
    void aStartThatFailsBeforeThereIsAServerLeavesNothingOpen() throws Exception {
        LifecycleEnvironment environment = new LifecycleEnvironment(new MetricRegistry());
        ServerLifecycle lifecycle = new ServerLifecycle(environment);
        lifecycle.manage(named("projector"));
        lifecycle.stopBeforeConnectors(named("inbox"));

        List<LifeCycle> managed = environment.getManagedObjects();
        for (int i = managed.size() - 1; i >= 0; i--) {
            ((JettyManaged) managed.get(i)).getManaged().stop();
        }

        assertThat(steps).containsExactly("stop inbox", "stop projector");
    }

    private Managed named(String name) {
        return new Managed() {
            @Override
            public void start() {
                steps.add("start " + name);
            }

            @Override
            public void stop() {
                steps.add("stop " + name);
            }
        };
    }

    private LocalConnector connector(Server server) {
        LocalConnector connector = new LocalConnector(server);
        connector.addEventListener(new LifeCycle.Listener() {
            @Override
            public void lifeCycleStarted(LifeCycle event) {
                steps.add("start connector");
            }

            @Override
            public void lifeCycleStopped(LifeCycle event) {
                steps.add("stop connector");
            }
        });
        return connector;
    }
}
