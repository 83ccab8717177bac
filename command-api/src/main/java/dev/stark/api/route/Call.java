package dev.stark.api.route;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import dev.stark.api.access.Caller;
import dev.stark.api.access.RequestFingerprints;
import dev.stark.crypto.Bearer;
import dev.stark.crypto.CommandKey;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.Refusal;
import dev.stark.events.command.Sender;
import dev.stark.schemas.log.Actor;
import java.io.InputStream;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One authenticated request, as a handler sees it. Closing wipes its body and the values read from it. */
public final class Call implements AutoCloseable {
    private static final Pattern IDEMPOTENCY_KEY = Pattern.compile("[\\x21-\\x7E]{1,255}");

    private final IncomingRequest request;
    private final String method;
    private final Caller caller;
    private final RequestFingerprints fingerprints;
    private final List<Plaintext> held = new ArrayList<>();
    private final Map<String, Long> written = new ConcurrentHashMap<>();
    private Plaintext body = Plaintext.owning(new byte[0]);
    private @Nullable InputStream streamedBody;

    /** What the request turned out to be about, for the record of its refusal. */
    private volatile @Nullable String subject;

    private volatile @Nullable String stream;
    private volatile @Nullable String forbiddenNamespace;

    Call(String method, IncomingRequest request, Caller caller, RequestFingerprints fingerprints) {
        this.fingerprints = fingerprints;
        this.method = method;
        this.request = request;
        this.caller = caller;
    }

    public Caller caller() {
        return caller;
    }

    public Actor actor() {
        return caller.actor();
    }

    /** The version in If-Match, if there is one. */
    public @Nullable Integer ifMatch() {
        String tag = request.header("If-Match");
        if (tag != null && !tag.matches("\\d{1,9}|\"\\d{1,9}\"")) {
            throw Refusal.invalid("If-Match", "must be one version's number");
        }
        return tag == null ? null : Integer.valueOf(tag.replace("\"", ""));
    }

    /** Bits for a new token. Under an idempotency key they follow from it, so a repeat is shown the same token. */
    public byte[] unguessable(CommandKey key) {
        return idempotencyKey()
                .map(repeat -> key.derive(
                        "token " + actor().getId() + " " + unkeyed(repeat).requestDigest() + " " + repeat))
                .orElseGet(Bearer::randomBits);
    }

    /** Starts the clock of a write. */
    public Sender sender() {
        return request.sender(actor(), routeText(), body.reveal())
                .map(fingerprints::keyDigest)
                .or(() -> idempotencyKey().map(key -> fingerprints.keyDigestAndId(unkeyed(key), key)))
                .orElseGet(() -> Sender.of(actor()))
                .watchedBy(outcome -> written.merge(outcome.getStream(), outcome.getSequence(), Math::max));
    }

    /** For a write that is recorded under another actor than the caller. An idempotency key is not honoured. */
    public Sender senderAs(Actor other) {
        return Sender.of(other).watchedBy(sender().witness());
    }

    /** How far each stream that it wrote to had come. */
    Map<String, Long> written() {
        return written;
    }

    public String pathPart(String name) {
        return requireNonNull(request.pathParameter(name));
    }

    public <T> T body(Class<T> type) {
        return RequestJson.read(body, type, held::add);
    }

    public synchronized InputStream streamedBody() {
        if (streamedBody == null) {
            streamedBody = RevocableStreams.in(request.streamedBody(), caller);
        }
        return streamedBody;
    }

    public boolean accepts(String mediaType) {
        return requireNonNullElse(request.header("Accept"), "").contains(mediaType);
    }

    /** Has the value wiped when the call ends. */
    public Plaintext hold(Plaintext value) {
        held.add(value);
        return value;
    }

    public String pathName(NameRule rule) {
        return checked("name", request.pathParameter("name"), rule);
    }

    /** Checks the name that the body gives to something new. */
    public String naming(NameRule rule, @Nullable String name, Faults faults) {
        subject = name != null && rule.accepts(name) ? name : null;
        return rule.check("name", name, faults);
    }

    /** Checks that the caller may work in the namespace. */
    public String within(String namespace) {
        forbiddenNamespace = caller.sees(namespace) ? null : namespace;
        stream = caller.requireSees(namespace);
        return namespace;
    }

    public Optional<Instant> time(String name) {
        try {
            return query(name).map(text -> OffsetDateTime.parse(text).toInstant());
        } catch (DateTimeParseException e) {
            throw Refusal.invalid(name, "must be a time with its offset, as 2026-05-01T12:00:00Z");
        }
    }

    public UUID pathId() {
        return UUID.fromString(pathPart("id"));
    }

    /** An empty parameter counts as absent. */
    public Optional<String> query(String name) {
        return request.query().getOrDefault(name, List.of()).stream()
                .findFirst()
                .filter(value -> !value.isEmpty());
    }

    /** All values of a parameter that may be repeated, in their order, with the empty ones. */
    public List<String> queryValues(String name) {
        return request.query().getOrDefault(name, List.of());
    }

    /** For a handler that answers with {@link Reply#webSocket}, before it starts anything. */
    public void requireWebSocket() {
        if (!"websocket".equalsIgnoreCase(request.header("Upgrade"))
                || request.header("Sec-WebSocket-Key") == null
                || !"13".equals(request.header("Sec-WebSocket-Version"))) {
            throw Refusal.invalid("Upgrade", "must ask for a WebSocket; a proxy in between has to pass that on");
        }
    }

    private Optional<String> choice(String name, Collection<String> allowed) {
        Optional<String> value = query(name);
        if (value.isPresent() && !allowed.contains(value.get())) {
            throw Refusal.invalid(name, "must be one of " + String.join(", ", allowed));
        }
        return value;
    }

    /** For a list: true of every word if the parameter is absent, and otherwise of the one that it names. */
    public Predicate<String> filter(String name, Collection<String> allowed) {
        Optional<String> wanted = choice(name, allowed);
        return word -> wanted.isEmpty() || wanted.get().equals(word);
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
        return namespaceIfGiven().orElseGet(() -> within(Namespaces.DEFAULT));
    }

    /** The namespace of something to create: the body's, else the query's. */
    public String namespace(@Nullable String inBody, Faults faults) {
        if (inBody != null
                && namespaceIfGiven().filter(inQuery -> !inQuery.equals(inBody)).isPresent()) {
            faults.invalid("namespace", "differs between the body and the query");
        }
        String name = NameRule.DNS_LABEL.check("namespace", inBody == null ? namespace() : inBody, faults);
        return NameRule.DNS_LABEL.accepts(name) ? within(name) : name;
    }

    /** The leading key part that a list covers: one namespace, which must exist, or all. The list still filters by caller. */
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
        request.query().forEach((name, values) -> {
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

    public Optional<String> namespaceIfGiven() {
        return query("namespace").map(name -> within(checked("namespace", name, NameRule.DNS_LABEL)));
    }

    void setBody(Plaintext content) {
        body = content;
    }

    /** A namespace that the caller may not see learns nothing of the attempt: it goes into the cluster's stream. */
    String streamForRecord() {
        return Optional.ofNullable(stream)
                .or(() -> query("namespace").filter(name -> NameRule.DNS_LABEL.accepts(name) && caller.sees(name)))
                .orElse(State.CLUSTER_STREAM);
    }

    @Nullable
    String forbiddenNamespace() {
        return forbiddenNamespace;
    }

    Optional<String> subject() {
        return Stream.of(subject, request.pathParameter("name"), request.pathParameter("id"))
                .filter(name -> name != null && NameRule.KEY.accepts(name))
                .findFirst();
    }

    private Optional<String> idempotencyKey() {
        String key = request.header("Idempotency-Key");
        if (key != null && !IDEMPOTENCY_KEY.matcher(key).matches()) {
            throw Refusal.invalid("Idempotency-Key", "must be 1 to 255 visible ASCII characters");
        }
        return Optional.ofNullable(key);
    }

    private Sender unkeyed(String idempotencyKey) {
        return Sender.idempotent(actor(), idempotencyKey, routeText(), body.reveal());
    }

    /** What the request is, apart from its body. */
    private String routeText() {
        return method + " " + request.target() + " " + request.header("If-Match");
    }

    private static String checked(String field, @Nullable String name, NameRule rule) {
        Faults faults = new Faults();
        String checked = rule.check(field, name, faults);
        Refusal.ifAny(faults);
        return checked;
    }
}
