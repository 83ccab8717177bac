package dev.stark.api.health;

import com.codahale.metrics.health.HealthCheck;
import com.codahale.metrics.health.HealthCheckRegistry;
import dev.stark.api.access.Access;
import dev.stark.api.route.Reply;
import dev.stark.api.route.RequestPipeline;
import dev.stark.api.route.Route;
import dev.stark.events.command.Refusal;
import dev.stark.events.lifecycle.Worker;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** How far the server has come in starting or stopping, and whether its workers still work. It registers Dropwizard's health checks, which {@code /health} and the admin port run. */
public final class Health implements RequestPipeline.Availability {
    /** In the order in which they are passed. */
    public enum Stage {
        CATCHING_UP,
        /** Nodes may join and connect. A server with a node of its own waits here for that one. */
        OPEN_TO_NODES,
        OPEN,
        /** What has begun is finished, and nothing new is taken. */
        CLOSING
    }

    private static final Set<String> TAKEN_DESPITE_DAMAGE = Set.of("DELETE /api/tokens/{id}", "DELETE /api/nodes/{id}");

    private static final String LOG_CHECK = "log";
    private static final String READY_CHECK = "ready";

    private final HealthCheckRegistry checks;
    private final List<Worker> workers = new CopyOnWriteArrayList<>();
    private final BooleanSupplier hasKafka;
    private final Supplier<Optional<String>> damage;
    private volatile BooleanSupplier ownNodeOnline = () -> true;
    private volatile Stage stage = Stage.CATCHING_UP;

    public Health(
            HealthCheckRegistry checks,
            List<Worker> workers,
            BooleanSupplier hasKafka,
            Supplier<Optional<String>> damage) {
        this.checks = checks;
        this.damage = damage;
        this.hasKafka = hasKafka;
        workers.forEach(this::watch);
        register(LOG_CHECK, damage);
        register(READY_CHECK, () -> Optional.of(String.join(", ", waitingFor())).filter(behind -> !behind.isEmpty()));
    }

    public <T extends Worker> T watch(T worker) {
        register(worker.name(), worker::failure);
        workers.add(worker);
        return worker;
    }

    /** For a server with a node of its own, which is ready only while a pod could run. */
    public void alsoRequire(BooleanSupplier online) {
        ownNodeOnline = online;
    }

    public void advanceTo(Stage next) {
        stage = next;
    }

    /** Without Kafka a server would go on honouring tokens that were revoked meanwhile, so it turns callers away. */
    @Override
    public Optional<Refusal> whyNot(Route route) {
        if (route.access() == Access.ANYONE) {
            return Optional.empty();
        }
        if (stage == Stage.CLOSING) {
            return Optional.of(Refusal.tryElsewhere("the server is shutting down"));
        }
        if (stage == Stage.CATCHING_UP || (stage == Stage.OPEN_TO_NODES && route.access() != Access.JOINING_NODE)) {
            return Optional.of(Refusal.starting());
        }
        return route.needsHealth() && !hasKafka.getAsBoolean()
                ? Optional.of(Refusal.tryElsewhere("the server has lost Kafka"))
                : Optional.empty();
    }

    /**
     * Why this route is closed while the log is damaged. A write after the damage would be lost by a recovery that has no backup to
     * bridge it, so only those are taken that a recovery does again. It can name a namespace.
     */
    @Override
    public Optional<String> damageAgainst(Route route) {
        boolean open = (route.method().equals("GET") && !route.path().equals("/api/backup"))
                || !route.needsHealth()
                || TAKEN_DESPITE_DAMAGE.contains(route.name())
                || EnumSet.of(Access.ANYONE, Access.SUBSCRIBER, Access.SIGN_IN_LINK)
                        .contains(route.access());
        return open ? Optional.empty() : damage.get();
    }

    /** False where a node would be better off with another server. */
    public boolean servesNodes() {
        return (stage == Stage.OPEN_TO_NODES || stage == Stage.OPEN)
                && hasKafka.getAsBoolean()
                && failure().isEmpty();
    }

    /** Why a worker has stopped for good. It can name a namespace, so it is for known callers only. */
    @Override
    public Optional<String> failure() {
        return workers.stream()
                .flatMap(worker -> worker.failure().map(why -> "the " + worker.name() + " stopped: " + why).stream())
                .findFirst();
    }

    public List<String> workersNotReady() {
        return Stream.concat(
                        workers.stream().filter(worker -> !worker.isReady()).map(Worker::name),
                        hasKafka.getAsBoolean() ? Stream.empty() : Stream.of("Kafka"))
                .toList();
    }

    /** Empty if it is ready. */
    public List<String> waitingFor() {
        if (stage != Stage.OPEN) {
            return List.of(stage == Stage.CLOSING ? "shutting down" : "starting");
        }
        return ownNodeOnline.getAsBoolean() ? workersNotReady() : List.of("no node is online");
    }

    public List<Route> routes() {
        return List.of(
                Route.read("/live", Access.ANYONE, call -> Reply.ok("status", "alive")),
                Route.read("/health", Access.ANYONE, call -> health()),
                Route.read("/ready", Access.ANYONE, call -> ready()));
    }

    private void register(String name, Supplier<Optional<String>> problem) {
        checks.register(name, new HealthCheck() {
            @Override
            protected Result check() {
                return problem.get().map(Result::unhealthy).orElseGet(Result::healthy);
            }
        });
    }

    /** Anyone may ask, so it passes no message on, and leaves out Dropwizard's check for deadlocks, which pauses the JVM. */
    private Reply health() {
        if (!passes(LOG_CHECK)) {
            return Reply.of(Refusal.unavailable("the log is damaged; see: stark status"));
        }
        return workers.stream().map(Worker::name).allMatch(this::passes)
                ? Reply.ok("status", "healthy")
                : Reply.of(Refusal.unavailable("a part has stopped; see the server's log"));
    }

    private boolean passes(String check) {
        return checks.runHealthCheck(check).isHealthy();
    }

    private Reply ready() {
        if (stage.compareTo(Stage.OPEN) < 0) {
            throw Refusal.starting();
        }
        HealthCheck.Result result = checks.runHealthCheck(READY_CHECK);
        return result.isHealthy()
                ? Reply.ok("status", "ready")
                : Reply.of(Refusal.unavailable("not ready: " + result.getMessage()));
    }
}
