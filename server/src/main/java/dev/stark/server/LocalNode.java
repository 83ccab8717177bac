package dev.stark.server;

import static java.util.Objects.requireNonNullElse;

import dev.stark.agent.NodeAgent;
import dev.stark.agent.link.NodeIdentity;
import dev.stark.api.CommandApi;
import dev.stark.events.concurrent.Threads;
import dev.stark.events.lifecycle.StartupException;
import java.io.IOException;
import java.util.Optional;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;

/** The agent inside {@code stark dev}. It enrols and connects as any other does, so development meets the real path. */
final class LocalNode implements AutoCloseable {
    static final String NAME = "local";

    private final FutureTask<Boolean> run;
    private final Thread thread;

    private LocalNode(NodeAgent agent, NodeIdentity identity) {
        run = new FutureTask<>(() -> {
            agent.run(identity);
            return true;
        });
        thread = new Thread(run, "stark-local-node");
    }

    /** Returns once the node is online. */
    static LocalNode start(NodeAgent agent, CommandApi api, String url) throws IOException, InterruptedException {
        Optional<NodeIdentity> known = agent.identity().filter(identity -> api.hasNode(identity.nodeId()));
        NodeIdentity identity = known.isPresent()
                ? known.get().reaching(url, null)
                : agent.enrol(url, null, api.joinTokenReplacing(NAME));
        LocalNode node = new LocalNode(agent, identity);
        node.thread.start();
        try {
            api.waitUntil(() -> api.isOnline(identity.nodeId()) || node.run.isDone());
            if (node.run.isDone()) {
                node.awaitDeletion();
            }
            return node;
        } catch (InterruptedException | RuntimeException e) {
            node.close();
            throw e;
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
    public void close() {
        thread.interrupt();
        Threads.join(thread);
    }
}
