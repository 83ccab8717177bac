package dev.stark.domain.external;

import static dev.stark.domain.decision.EventDescription.describe;

import dev.stark.domain.container.ProcessRules;
import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.EventDescription;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.NamespaceContent;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.decision.ResourceSummary;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.schemas.external.DeleteExternalService;
import dev.stark.schemas.external.ExternalService;
import dev.stark.schemas.external.ExternalServiceCreated;
import dev.stark.schemas.external.ExternalServiceDeleted;
import dev.stark.schemas.external.ExternalServiceUpdated;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.external.PortMapping;
import dev.stark.schemas.external.PutExternalService;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** External services: names by which a namespace's pods find what runs outside the cluster, or other pods by their labels. */
public final class ExternalServices {
    /** Every pod of the namespace is sent them all. */
    public static final int MAX_IN_A_NAMESPACE = 256;

    private static final int MAX_ADDRESSES = 32;
    private static final int MAX_PORTS = 32;
    private static final Pattern HOST = Pattern.compile(
            "(?=.{1,254}$)([a-z0-9_]([a-z0-9_-]{0,61}[a-z0-9])?\\.)*[a-z]([a-z0-9-]{0,61}[a-z0-9])?\\.?");

    /** A leading zero would be octal to some programs. */
    private static final Pattern ADDRESS =
            Pattern.compile("(0|[1-9][0-9]*)(\\.(0|[1-9][0-9]*)){3}|[0-9a-fA-F.]*:[0-9a-fA-F:.]+");

    private ExternalServices() {}

    public static void register(Handlers on) {
        on.kind(
                "external",
                State::externals,
                (service, state, at) -> ResourceSummary.of(service.getNamespace(), nameOf(service))
                        .with("at", placeOf(service.getTarget())));
        on.deleteWithNamespace(new NamespaceContent<>(
                State::externals,
                service -> "external service " + Rejections.quote(nameOf(service)),
                (service, changes) -> changes.emit(new ExternalServiceDeleted(nameOf(service)))));
        on.decide(PutExternalService.class, Namespaces.whenActive(ExternalServices::put));
        on.decide(DeleteExternalService.class, (command, changes) -> {
            Optional<ExternalService> found = changes.find(State::externals, command.getName());
            found.ifPresent(any -> changes.emit(new ExternalServiceDeleted(command.getName())));
            return found.map(Verdict::accept).orElseGet(() -> notFound(command.getName(), changes));
        });
        on.event(
                ExternalServiceCreated.class,
                body -> describeTarget("external.created", body.getTarget()),
                (body, event, state) -> {
                    Instant now = event.getTime();
                    ExternalService service =
                            new ExternalService(body.getId(), event.getStream(), body.getTarget(), now, now);
                    state.externals().put(Table.key(event.getStream(), nameOf(service)), service);
                });
        on.event(
                ExternalServiceUpdated.class,
                body -> describeTarget("external.updated", body.getTarget()),
                (body, event, state) -> state.externals()
                        .update(Table.key(event.getStream(), body.getTarget().getName()), service -> {
                            service.setTarget(body.getTarget());
                            service.setUpdatedAt(event.getTime());
                        }));
        on.event(
                ExternalServiceDeleted.class,
                body -> describe("external.deleted", "", "external/" + body.getName()),
                (body, event, state) -> state.externals().delete(Table.key(event.getStream(), body.getName())));
    }

    public static void check(ExternalTarget target, Faults faults) {
        if (NameRule.DNS_LABEL.accepts(target.getName()) && target.getName().matches("[0-9].*|localhost")) {
            faults.invalid("name", "must start with a letter, and cannot be localhost");
        }
        if (target.getHost() != null && !HOST.matcher(target.getHost()).matches()) {
            faults.invalid("externalName", "must be a name in the DNS, in lower case; give an IP address in addresses");
        }
        if (target.getHost() != null && !target.getAddresses().isEmpty()) {
            faults.invalid("addresses", "cannot be given with externalName");
        }
        if (target.getAddresses().size() > MAX_ADDRESSES
                || !target.getAddresses().stream()
                        .allMatch(address -> address.length() <= 45
                                && ADDRESS.matcher(address).matches()
                                && org.bouncycastle.util.IPAddress.isValid(address))) {
            faults.invalid("addresses", "must be at most " + MAX_ADDRESSES + " IP addresses");
        }
        Optional.ofNullable(target.getPort()).ifPresent(port -> faults.requireRange("port", port, 1, 65535));
        checkSelector(target, faults);
    }

    private static void checkSelector(ExternalTarget target, Faults faults) {
        if (!target.getSelector().isEmpty()
                && (target.getHost() != null || !target.getAddresses().isEmpty() || target.getPort() != null)) {
            faults.invalid("selector", "cannot be given with externalName, addresses or port");
        }
        if (target.getPorts().size() > (target.getSelector().isEmpty() ? 0 : MAX_PORTS)) {
            faults.invalid("ports", "need a selector, and may be at most " + MAX_PORTS);
        }
        for (PortMapping mapping : target.getPorts()) {
            faults.requireRange("ports.port", mapping.getPort(), 1, 65535);
            if (mapping.getTarget().matches("[0-9]{1,9}")) {
                faults.requireRange("ports.targetPort", Integer.parseInt(mapping.getTarget()), 1, 65535);
            } else if (!ProcessRules.isPortName(mapping.getTarget())) {
                faults.invalid("ports.targetPort", "must be a number, or the name of a container's port");
            }
        }
    }

    /** What a pod is told of them. Its own variables win. */
    public static Map<String, String> variables(List<ExternalTarget> targets) {
        Map<String, String> variables = new TreeMap<>();
        for (ExternalTarget target : targets) {
            String start = target.getName().toUpperCase(Locale.ROOT).replace('-', '_') + "_SERVICE_";
            Optional.ofNullable(target.getHost())
                    .or(() -> target.getAddresses().stream().findFirst())
                    .ifPresent(host -> variables.put(start + "HOST", host));
            Optional.ofNullable(target.getPort()).ifPresent(port -> variables.put(start + "PORT", port.toString()));
        }
        return variables;
    }

    private static Verdict put(PutExternalService command, Changes changes) {
        Table<ExternalService> all = changes.state().externals();
        ExternalTarget target = command.getTarget();
        ExternalTarget old = all.get(changes.key(target.getName()))
                .map(ExternalService::getTarget)
                .orElse(null);
        if (old == null && Boolean.TRUE.equals(command.getExists())) {
            return notFound(target.getName(), changes);
        }
        if (old != null && Boolean.FALSE.equals(command.getExists())) {
            return Verdict.conflict("external service %s already exists in namespace %s"
                    .formatted(Rejections.quote(target.getName()), Rejections.quote(changes.stream())));
        }
        if (old == null && all.keys(Table.key(changes.stream())).size() >= MAX_IN_A_NAMESPACE) {
            return Verdict.conflict("a namespace may have at most " + MAX_IN_A_NAMESPACE + " external services");
        }
        if (old == null) {
            changes.emit(new ExternalServiceCreated(changes.newId(), target));
        } else if (!old.equals(target)
                && !(command.getKeepAddresses() && !old.getAddresses().isEmpty())) {
            changes.emit(new ExternalServiceUpdated(target));
        }
        return Verdict.accept(all.require(changes.key(target.getName())));
    }

    private static Verdict notFound(String name, Changes changes) {
        return Verdict.notFound("external service", name, changes.stream());
    }

    private static String nameOf(ExternalService service) {
        return service.getTarget().getName();
    }

    private static EventDescription describeTarget(String action, ExternalTarget target) {
        return describe(action, placeOf(target), "external/" + target.getName());
    }

    private static String placeOf(ExternalTarget target) {
        if (!target.getSelector().isEmpty()) {
            return "the pods labelled " + new TreeMap<>(target.getSelector());
        }
        String place = target.getHost() == null ? String.join(", ", target.getAddresses()) : target.getHost();
        return target.getPort() == null ? place : place + " port " + target.getPort();
    }
}
