package dev.stark.api.apply;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import dev.stark.api.access.Access;
import dev.stark.api.external.ExternalRequest;
import dev.stark.api.intake.SecretEdit;
import dev.stark.api.intake.SecretIntake;
import dev.stark.api.pod.RuntimeChoice;
import dev.stark.api.pod.WorkloadRequest;
import dev.stark.api.route.Call;
import dev.stark.api.secret.SecretRequest;
import dev.stark.decider.scheduler.PlacementCandidates;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.state.Table;
import dev.stark.events.command.Refusal;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.namespace.PutNamespace;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PutPod;
import dev.stark.schemas.pod.RestartPolicy;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.service.PutService;
import dev.stark.schemas.service.Strategy;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.avro.specific.SpecificRecord;
import org.jspecify.annotations.Nullable;

/** Checks every item of a request to apply, and makes its steps, in an order in which each finds what it needs. */
final class ApplyPlanner {
    static final int MAX_ITEMS = 1000;

    private static final int MOST_NAMED = 20;

    record Request(
            @Nullable List<NamespaceItem> namespaces,
            @Nullable List<SecretRequest> secrets,
            @Nullable List<ExternalRequest> externalServices,
            @Nullable List<WorkloadRequest> services,
            @Nullable List<WorkloadRequest> pods) {
        int size() {
            return Stream.of(namespaces, secrets, externalServices, services, pods)
                    .filter(Objects::nonNull)
                    .mapToInt(List::size)
                    .sum();
        }
    }

    record NamespaceItem(@Nullable String name, @Nullable Map<String, String> labels) {}

    /** Checks an item whose names are good, and gives the {@link ApplyStep#command} for it. */
    private interface Item {
        Function<List<String>, SpecificRecord> plan(String namespace, String name, Faults faults);
    }

    private final Call call;
    private final ReadModels reads;
    private final SecretIntake intake;
    private final PlacementCandidates candidates;
    private final Map<String, ApplyStep> steps = new LinkedHashMap<>();
    private final Map<String, Refusal> refusals = new LinkedHashMap<>();

    ApplyPlanner(Call call, ReadModels reads, SecretIntake intake, PlacementCandidates candidates) {
        this.call = call;
        this.reads = reads;
        this.intake = intake;
        this.candidates = candidates;
    }

    /** @throws Refusal that names the items at fault */
    List<ApplyStep> plan() {
        Request request = call.body(Request.class);
        if (request.size() > MAX_ITEMS) {
            throw Refusal.invalid("body", "may have at most " + MAX_ITEMS + " items");
        }
        for (NamespaceItem item : orEmpty(request.namespaces())) {
            add("namespace", NameRule.DNS_LABEL, item.name(), item.name(), namespace(item));
        }
        for (SecretRequest item : orEmpty(request.secrets())) {
            add("secret", NameRule.SECRET, item.namespace(), item.name(), secret(item));
        }
        for (ExternalRequest item : orEmpty(request.externalServices())) {
            add("external", NameRule.DNS_LABEL, item.namespace(), item.name(), external(item));
        }
        for (WorkloadRequest item : orEmpty(request.services())) {
            add("service", NameRule.DNS_LABEL, item.namespace(), item.name(), service(item));
        }
        for (WorkloadRequest item : orEmpty(request.pods())) {
            add("pod", NameRule.NODE, item.namespace(), item.name(), pod(item));
        }
        refuseIfAny(refusals);
        return List.copyOf(steps.values());
    }

    /** @param refusals by the item that each is about */
    static void refuseIfAny(Map<String, Refusal> refusals) {
        refusals.values().stream().findFirst().ifPresent(first -> {
            throw new Refusal(
                    first.status(),
                    first.code(),
                    refusals.entrySet().stream()
                            .limit(MOST_NAMED)
                            .map(item -> item.getKey() + ": " + item.getValue().getMessage())
                            .collect(joining("; ")));
        });
    }

    private void add(
            String kind, NameRule rule, @Nullable String givenNamespace, @Nullable String givenName, Item item) {
        Faults faults = new Faults();
        String name = rule.check("name", givenName, faults);
        String label = faults.isEmpty()
                ? kind + "/" + name
                : "item " + (steps.size() + refusals.size() + 1) + " (" + kind + ")";
        try {
            String namespace = call.namespace(givenNamespace, faults);
            Refusal.ifAny(faults);
            ApplyStep step = new ApplyStep(kind, namespace, name, item.plan(namespace, name, faults));
            Refusal.ifAny(faults);
            if (steps.put(namespace + " " + label, step) != null) {
                throw Refusal.invalid("name", "is given twice");
            }
        } catch (Refusal refusal) {
            refusals.put(label, refusal);
        }
    }

    /** A writer may name a namespace that is already as asked. Its step can then change nothing, whatever comes between. */
    private Item namespace(NamespaceItem item) {
        return (namespace, name, faults) -> {
            Map<String, String> labels = NameRule.checkLabels("labels", item.labels(), faults);
            if (reads.state()
                    .namespaces()
                    .get(Table.key(name))
                    .filter(known -> known.getLabels().entrySet().containsAll(labels.entrySet()))
                    .isPresent()) {
                return fixed(new PutNamespace(labels, false));
            }
            call.caller().require(Access.ADMIN);
            return fixed(new PutNamespace(labels, true));
        };
    }

    private Item secret(SecretRequest item) {
        return (namespace, name, faults) -> {
            SecretType type = EnumNames.parse("type", item.type(), SecretType.OPAQUE, faults);
            SecretEdit content = item.toContent(call, faults);
            if (item.generate() != null) {
                faults.unsupported("generate", "would make another value each time that it is applied");
            }
            return warnings -> intake.put(namespace, name, type, content, warnings);
        };
    }

    private static Item external(ExternalRequest item) {
        return (namespace, name, faults) -> fixed(item.command(name, null, faults));
    }

    private Item service(WorkloadRequest item) {
        return (namespace, name, faults) -> {
            Strategy strategy = item.strategy(faults);
            PodSpec wanted = item.template(namespace, call.caller(), reads, faults);
            Optional<PodSpec> present = reads.state()
                    .services()
                    .get(Table.key(namespace, name))
                    .map(service -> service.getSpec().getTemplate());
            return warnings -> {
                PodSpec template = new RuntimeChoice(candidates).choose(item.runtime(), wanted, present, warnings::add);
                return new PutService(
                        name, item.replicas(), template, candidates.suiting(template), strategy, item.isStopped());
            };
        };
    }

    private Item pod(WorkloadRequest item) {
        return (namespace, name, faults) -> {
            item.refuseServiceFields(faults);
            PodSpec wanted = item.spec(namespace, RestartPolicy.ON_CRASH, call.caller(), reads, faults);
            wanted.setName(name);
            Optional<PodSpec> present = reads.state()
                    .namedPods()
                    .get(Table.key(namespace, name))
                    .flatMap(pointer -> reads.state().pods().get(pointer.getKey()))
                    .map(Pod::getSpec);
            return warnings -> {
                PodSpec spec = new RuntimeChoice(candidates).choose(item.runtime(), wanted, present, warnings::add);
                return new PutPod(spec, candidates.suiting(spec));
            };
        };
    }

    private static Function<List<String>, SpecificRecord> fixed(SpecificRecord command) {
        return warnings -> command;
    }

    private static <T> List<T> orEmpty(@Nullable List<T> items) {
        return requireNonNullElse(items, List.of());
    }
}
