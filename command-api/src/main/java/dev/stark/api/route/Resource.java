package dev.stark.api.route;

import dev.stark.api.access.Caller;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.CommandBus;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.BiPredicate;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/**
 * What the routes of every kind of resource do alike: look one up, list them, and send a command and show its result. A
 * caller is never shown a resource of a namespace that its token does not cover, and is told that there is none.
 *
 * <p>A reply has the resource under the kind's name, as {@code externalService}, and a list under {@code externalServices}.
 */
public final class Resource<T extends SpecificRecord> {
    private final String kind;
    private final String field;
    private final State state;
    private final Table<T> table;
    private final BiPredicate<Caller, T> visible;
    private final CommandBus bus;
    private final Function<T, ?> view;

    private Resource(
            String kind,
            State state,
            Table<T> table,
            BiPredicate<Caller, T> visible,
            CommandBus bus,
            Function<T, ?> view) {
        this.kind = kind;
        this.field = Pattern.compile(" (.)")
                .matcher(kind)
                .replaceAll(word -> word.group(1).toUpperCase(Locale.ROOT));
        this.state = state;
        this.table = table;
        this.visible = visible;
        this.bus = bus;
        this.view = view;
    }

    /**
     * @param kind as messages spell it, such as "external service"
     * @param namespaceOf gives null for one that only a token for all namespaces may see
     * @param view gives its JSON
     */
    public static <T extends SpecificRecord> Resource<T> namespaced(
            String kind,
            State state,
            Function<State, Table<T>> table,
            Function<T, @Nullable String> namespaceOf,
            CommandBus bus,
            Function<T, ?> view) {
        return new Resource<>(
                kind, state, table.apply(state), (caller, row) -> caller.sees(namespaceOf.apply(row)), bus, view);
    }

    /** For a kind that everyone may see who may call its routes. */
    public static <T extends SpecificRecord> Resource<T> clusterWide(
            String kind, State state, Function<State, Table<T>> table, CommandBus bus, Function<T, ?> view) {
        return new Resource<>(kind, state, table.apply(state), (caller, row) -> true, bus, view);
    }

    /** The one that the path's {@code {name}} and the query's namespace point to. */
    public T named(Call call, NameRule rule) {
        String name = call.pathName(rule);
        return table.get(Table.key(call.namespace(), name))
                .orElseThrow(() -> Refusal.notFound(kind, name, call.namespace()));
    }

    public Reply show(T resource) {
        return Reply.ok(field, view.apply(resource));
    }

    /** Those of the query's namespace, or of all. */
    public Reply list(Call call, Predicate<T> wanted) {
        return list(call, call.listScope(state), wanted);
    }

    /** @param keyPrefix the leading parts of the rows' keys; empty for all */
    public Reply list(Call call, String keyPrefix, Predicate<T> wanted) {
        return Listing.of(
                call, field + "s", table, keyPrefix, row -> visible.test(call.caller(), row) && wanted.test(row), view);
    }

    /** Sends the command in the caller's name. Completes with the resource as it left it, or fails with a {@link Refusal}. */
    public CompletableFuture<T> send(Call call, String stream, SpecificRecord command) {
        return send(call.sender(), stream, command);
    }

    public CompletableFuture<T> send(Sender sender, String stream, SpecificRecord command) {
        return bus.execute(sender, stream, command, table.type());
    }

    public CompletableFuture<Reply> create(Call call, String stream, SpecificRecord command) {
        return send(call, stream, command).thenApply(created -> Reply.created(Map.of(field, view.apply(created))));
    }

    public CompletableFuture<Reply> change(Call call, String stream, SpecificRecord command) {
        return send(call, stream, command).thenApply(this::show);
    }

    public CompletableFuture<Reply> delete(Call call, String stream, SpecificRecord command) {
        return send(call, stream, command).thenApply(deleted -> Reply.ok("deleted", true));
    }
}
