package dev.stark.api.http;

import static java.util.Objects.requireNonNullElse;

import dev.stark.api.intake.Refusal;
import dev.stark.api.intake.Sender;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Actor;
import jakarta.ws.rs.container.ContainerRequestContext;
import java.io.InputStream;
import java.net.URI;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** One authenticated request, as a handler sees it. Closing wipes its body and the values read from it. */
public final class Call implements AutoCloseable {
    private static final Pattern IDEMPOTENCY_KEY = Pattern.compile("[\\x21-\\x7E]{1,255}");

    private final ContainerRequestContext request;
    private final Actor actor;
    private final Plaintext body;
    private final List<Plaintext> held = new ArrayList<>();

    Call(ContainerRequestContext request, Actor actor, Plaintext body) {
        this.request = request;
        this.actor = actor;
        this.body = body;
    }

    public Actor actor() {
        return actor;
    }

    /** Starts the clock of a write. */
    public Sender sender() {
        String key = request.getHeaderString("Idempotency-Key");
        if (key == null) {
            return Sender.of(actor);
        }
        if (!IDEMPOTENCY_KEY.matcher(key).matches()) {
            throw Refusal.invalid("Idempotency-Key", "must be 1 to 255 visible ASCII characters");
        }
        URI uri = request.getUriInfo().getRequestUri();
        return Sender.idempotent(
                actor, key, request.getMethod() + " " + uri.getRawPath() + "?" + uri.getRawQuery(), body.reveal());
    }

    public <T> T body(Class<T> type) {
        return RequestJson.read(body, type, held::add);
    }

    public InputStream streamedBody() {
        return request.getEntityStream();
    }

    public boolean accepts(String mediaType) {
        return requireNonNullElse(request.getHeaderString("Accept"), "").contains(mediaType);
    }

    /** Has the value wiped when the call ends. */
    public Plaintext hold(Plaintext value) {
        held.add(value);
        return value;
    }

    public String pathName(NameRule rule) {
        return checked("name", request.getUriInfo().getPathParameters().getFirst("name"), rule);
    }

    public UUID pathId() {
        return UUID.fromString(request.getUriInfo().getPathParameters().getFirst("id"));
    }

    /** An empty parameter counts as absent. */
    public Optional<String> query(String name) {
        return Optional.ofNullable(request.getUriInfo().getQueryParameters().getFirst(name))
                .filter(value -> !value.isEmpty());
    }

    public Optional<String> choice(String name, Collection<String> allowed) {
        Optional<String> value = query(name);
        if (value.isPresent() && !allowed.contains(value.get())) {
            throw Refusal.invalid(name, "must be one of " + String.join(", ", allowed));
        }
        return value;
    }

    public boolean flag(String name) {
        return choice(name, List.of("true", "false")).filter("true"::equals).isPresent();
    }

    public Optional<Integer> number(String name, int min, int max) {
        return query(name).map(text -> {
            long value = text.matches("[0-9]{1,10}") ? Long.parseLong(text) : Long.MAX_VALUE;
            if (value < min || value > max) {
                throw Refusal.invalid(name, "must be a whole number from " + min + " to " + max);
            }
            return (int) value;
        });
    }

    public String namespace() {
        return namespaceIfGiven().orElse(Namespaces.DEFAULT);
    }

    /** The namespace of something to create: the body's, else the query's. */
    public String namespace(@Nullable String inBody, Faults faults) {
        if (inBody != null
                && namespaceIfGiven().filter(inQuery -> !inQuery.equals(inBody)).isPresent()) {
            faults.invalid("namespace", "differs between the body and the query");
        }
        return NameRule.DNS_LABEL.check("namespace", requireNonNullElse(inBody, namespace()), faults);
    }

    /** The leading key part that a list covers: one namespace, which must exist, or all. */
    public String listScope(State state) {
        return namespaceIfGiven()
                .map(name -> state.namespaces()
                        .get(Table.key(name))
                        .map(found -> Table.key(name))
                        .orElseThrow(() -> Refusal.notFound("namespace", name, name)))
                .orElse("");
    }

    @Override
    public void close() {
        body.close();
        held.forEach(Plaintext::close);
    }

    /** A write whose namespace is misspelled, empty or in the wrong place must not fall on the default one. */
    void refuseStrays(Route route) {
        request.getUriInfo().getQueryParameters().forEach((name, values) -> {
            if (!route.parameters().contains(name)) {
                throw Refusal.invalid(NameRule.KEY.accepts(name) ? name : "query", "is not a parameter of this route");
            }
            if (values.size() != 1 || values.get(0).isEmpty()) {
                throw Refusal.invalid(name, "must be given once, with a value");
            }
        });
        if (route.method().equals("DELETE") && body.size() > "{}\r\n".length()) {
            throw Refusal.invalid("body", "is not taken by a DELETE; use query parameters");
        }
    }

    private Optional<String> namespaceIfGiven() {
        return query("namespace").map(name -> checked("namespace", name, NameRule.DNS_LABEL));
    }

    private static String checked(String field, @Nullable String name, NameRule rule) {
        Faults faults = new Faults();
        String checked = rule.check(field, name, faults);
        Refusal.ifAny(faults);
        return checked;
    }
}
