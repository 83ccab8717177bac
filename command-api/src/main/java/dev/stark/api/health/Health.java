package dev.stark.api.health;

import dev.stark.api.access.Access;
import dev.stark.api.http.Reply;
import dev.stark.api.http.Route;
import dev.stark.api.intake.Refusal;
import dev.stark.events.kafka.Part;
import java.util.List;
import java.util.Optional;
import java.util.function.BooleanSupplier;

/** How far the server has come in starting, and whether its parts still work. */
public final class Health {
    /** In the order in which they are passed. */
    public enum Stage {
        CATCHING_UP,
        /** Nodes may join and connect. A server with a node of its own waits here for that one. */
        OPEN_TO_NODES,
        OPEN
    }

    private final List<Part> parts;
    private volatile BooleanSupplier ownNodeOnline = () -> true;
    private volatile Stage stage = Stage.CATCHING_UP;

    public Health(List<Part> parts) {
        this.parts = List.copyOf(parts);
    }

    /** For a server with a node of its own, which is ready only while a pod could run. */
    public void alsoRequire(BooleanSupplier online) {
        ownNodeOnline = online;
    }

    public void advanceTo(Stage next) {
        stage = next;
    }

    public boolean admits(Access access) {
        return switch (access) {
            case ANYONE -> true;
            case JOINING_NODE -> stage != Stage.CATCHING_UP;
            default -> stage == Stage.OPEN;
        };
    }

    /** Why a part has stopped for good. It can name a namespace, so it is for known callers only. */
    public Optional<String> failure() {
        return parts.stream()
                .flatMap(part -> part.failure().map(why -> "the " + part.name() + " stopped: " + why).stream())
                .findFirst();
    }

    public List<String> partsNotReady() {
        return parts.stream().filter(part -> !part.isReady()).map(Part::name).toList();
    }

    public List<Route> routes() {
        return List.of(
                Route.read("/live", Access.ANYONE, call -> Reply.ok("status", "alive")),
                Route.read(
                        "/health",
                        Access.ANYONE,
                        call -> failure().isEmpty()
                                ? Reply.ok("status", "healthy")
                                : Reply.of(Refusal.unavailable("a part has stopped; see the server's log"))),
                Route.read("/ready", Access.ANYONE, call -> ready()));
    }

    private Reply ready() {
        if (stage != Stage.OPEN) {
            throw Refusal.starting();
        }
        List<String> behind = ownNodeOnline.getAsBoolean() ? partsNotReady() : List.of("no node is online");
        return behind.isEmpty()
                ? Reply.ok("status", "ready")
                : Reply.of(Refusal.unavailable("not ready: " + String.join(", ", behind)));
    }
}
