package dev.stark.api;

import dev.stark.api.health.Health;
import dev.stark.crypto.Bearer;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.domain.token.Tokens;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Sender;
import dev.stark.events.lifecycle.StartupException;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.namespace.CreateNamespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.schemas.token.IssueToken;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.BooleanSupplier;
import org.apache.avro.specific.SpecificRecord;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Takes the API through the stages of its start: {@link #openToNodes}, then {@link #open}. Until then it answers "starting". */
public final class ApiStartup {
    private static final Logger LOG = LoggerFactory.getLogger(ApiStartup.class);
    private static final Duration NOTICE_INTERVAL = Duration.ofSeconds(15);
    private static final Duration POLL = Duration.ofMillis(10);

    private final boolean serves;
    private final ReadModels reads;
    private final CommandBus bus;
    private final Health health;
    private final Runnable onOpen;

    /**
     * @param serves whether the server has the role api
     * @param onOpen starts the work that must wait until the server is open
     */
    ApiStartup(boolean serves, ReadModels reads, CommandBus bus, Health health, Runnable onOpen) {
        this.serves = serves;
        this.reads = reads;
        this.bus = bus;
        this.health = health;
        this.onOpen = onOpen;
    }

    /** Waits until every worker has caught up, then makes sure of the default namespace. */
    public void openToNodes() throws InterruptedException {
        waitUntil(() -> health.workersNotReady().isEmpty());
        if (serves) {
            // Sent even if reads show it: the answer also proves that the reads have all that was committed.
            persist(Namespaces.DEFAULT, new CreateNamespace(UUID.randomUUID(), Map.of(), new Quota()));
        }
        health.advanceTo(Health.Stage.OPEN_TO_NODES);
    }

    public boolean hasTokens() {
        return !reads.state().tokens().list("", 1).isEmpty();
    }

    /** Makes it an admin token, unless it is known. Returns false if it is known and was revoked. */
    public boolean admit(String token) throws InterruptedException {
        persist(
                State.CLUSTER_STREAM,
                new IssueToken(Tokens.admin(UUID.randomUUID(), "admin", Bearer.hash(token), Instant.now())));
        return reads.state().tokens().require(Table.key(Bearer.hash(token))).getRevokedAt() == null;
    }

    /** Opens the API to every caller. */
    public void open() {
        health.advanceTo(Health.Stage.OPEN);
        onOpen.run();
    }

    /** @throws StartupException if a worker stops for good meanwhile */
    public void waitUntil(BooleanSupplier condition) throws InterruptedException {
        Instant nextNotice = Instant.now().plus(NOTICE_INTERVAL);
        while (!condition.getAsBoolean()) {
            if (Instant.now().isAfter(nextNotice)) {
                List<String> behind = health.workersNotReady();
                LOG.warn(
                        "Still starting, and waiting for: {}",
                        behind.isEmpty() ? "an answer from a server with the role decider" : String.join(", ", behind));
                nextNotice = Instant.now().plus(NOTICE_INTERVAL);
            }
            health.failure().ifPresent(failure -> {
                throw new StartupException(failure);
            });
            Thread.sleep(POLL.toMillis());
        }
    }

    /** A transaction that a killed server left open can hold up the first commands past their deadline. */
    private void persist(String stream, SpecificRecord command) throws InterruptedException {
        waitUntil(() -> bus.send(Sender.system(), stream, command)
                .handle((outcome, failure) -> failure == null && !CommandBus.isLate(outcome))
                .join());
    }
}
