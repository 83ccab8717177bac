package dev.stark.server.dev;

import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.AgentOptions;
import dev.stark.agent.NodeAgent;
import dev.stark.agent.link.NodeIdentity;
import dev.stark.api.CommandApi;
import dev.stark.events.concurrent.Threads;
import dev.stark.events.lifecycle.Lifetime;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.server.application.ControlPlane;
import io.dropwizard.lifecycle.AutoCloseableManager;
import io.dropwizard.lifecycle.Managed;
import java.io.IOException;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** The agent inside {@code stark dev}. It enrols and connects as any other does, so development meets the real path. */
final class LocalNode implements Managed {
    static final String NAME = "local";

    private final NodeAgent agent;
    private final CommandApi api;
    private final NodeIdentity identity;
    private final FutureTask<Boolean> run;
    private final Thread thread;

    /** Enrols it, unless the server knows it. */
    private LocalNode(NodeAgent agent, CommandApi api, String url) throws IOException, InterruptedException {
        Optional<NodeIdentity> known =
                agent.identity().filter(saved -> api.dev().hasNode(saved.nodeId()));
        this.agent = agent;
        this.api = api;
        this.identity = known.isPresent()
                ? known.get().reaching(url, null)
                : agent.enrol(url, null, api.dev().joinTokenReplacing(NAME));
        this.run = new FutureTask<>(() -> {
            agent.run(identity);
            return true;
        });
        this.thread = new Thread(run, "stark-local-node");
    }

    /** It stops before the server's connectors do, so that it can still report. */
    static LocalNode startIn(ControlPlane server, AgentOptions options, String url)
            throws IOException, InterruptedException {
        Lifetime resources = new Lifetime();
        server.lifecycle().stopBeforeConnectors(new AutoCloseableManager(resources));
        LocalNode node = new LocalNode(new NodeAgent(options, resources), server.api(), url);
        server.lifecycle().stopBeforeConnectors(node).start();
        return node;
    }

    List<String> notices() {
        return agent.notices();
    }

    /** Returns once the node is online. */
    @Override
    public void start() throws InterruptedException {
        thread.start();
        api.startup().waitUntil(() -> api.dev().isOnline(identity.nodeId()) || run.isDone());
        if (run.isDone()) {
            awaitDeletion();
        }
    }

    void awaitDeletion() throws InterruptedException {
        try {
            run.get();
        } catch (ExecutionException e) {
            throw new StartupException(
                    "the local node stopped: "
                            + requireNonNullElse(e.getCause(), e).getMessage(),
                    e);
        }
    }

    @Override
    public void stop() {
        thread.interrupt();
        Threads.join(thread);
    }
}
