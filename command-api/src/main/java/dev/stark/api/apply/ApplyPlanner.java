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
import dev.stark.api.secret.ConfigMapRequest;
import dev.stark.api.secret.SecretRequest;
import dev.stark.decider.scheduler.PlacementCandidates;
import dev.stark.domain.input.EnumNames;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.domain.secret.SecretNames;
import dev.stark.domain.state.Table;
import dev.stark.domain.volume.Volumes;
import dev.stark.events.command.Refusal;
import dev.stark.projector.ReadModels;
import dev.stark.schemas.namespace.PutNamespace;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.PutPod;
import dev.stark.schemas.pod.RestartPolicy;
import dev.stark.schemas.secret.SecretType;
import dev.stark.schemas.service.PutService;
import dev.stark.schemas.service.Strategy;
import java.util.HashMap;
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
            @Nullable List<ConfigMapRequest> configMaps,
            @Nullable List<ExternalRequest> externalServices,
            @Nullable List<WorkloadRequest> services,
            @Nullable List<WorkloadRequest> pods,
            @Nullable List<WorkloadRequest> jobs,
            @Nullable List<VolumeItem> volumes) {
        int size() {
            return Stream.of(namespaces, secrets, configMaps, externalServices, services, pods, jobs, volumes)
                    .filter(Objects::nonNull)
                    .mapToInt(List::size)
                    .sum();
        }
    }

    record NamespaceItem(@Nullable String name, @Nullable Map<String, String> labels) {}

    /** A volume of the namespace. If it has none of the name, a node is chosen for it. */
    record VolumeItem(@Nullable String name, @Nullable String namespace, boolean exclusive) {}

    /** Checks an item whose names are good, and gives the {@link ApplyStep#command} for it. */
    private interface Item {
        Function<List<String>, SpecificRecord> plan(String namespace, String name, Faults faults);
    }

    private final Call call;
    private final ReadModels reads;
    private final SecretIntake intake;
    private final PlacementCandidates candidates;
    private final Map<String, VolumePlacement> placements = new HashMap<>();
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
        for (ConfigMapRequest item : orEmpty(request.configMaps())) {
            add("configmap", NameRule.CONFIG_MAP, item.namespace(), item.name(), configMap(item));
        }
        for (ExternalRequest item : orEmpty(request.externalServices())) {
            add("external", NameRule.DNS_LABEL, item.namespace(), item.name(), external(item));
        }
        for (VolumeItem item : orEmpty(request.volumes())) {
            add("volume", NameRule.DNS_LABEL, item.namespace(), item.name(), volume(item));
        }
        for (WorkloadRequest item : orEmpty(request.services())) {
            add("service", NameRule.DNS_LABEL, item.namespace(), item.name(), service(item));
        }
        for (WorkloadRequest item : orEmpty(request.pods())) {
            add("pod", NameRule.NODE, item.namespace(), item.name(), pod(item, false));
        }
        for (WorkloadRequest item : orEmpty(request.jobs())) {
            add("pod", NameRule.NODE, item.namespace(), item.name(), pod(item, true));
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

    private Item configMap(ConfigMapRequest item) {
        return (namespace, name, faults) -> {
            SecretEdit content = item.toEdit(call, true, faults);
            return warnings ->
                    intake.put(namespace, SecretNames.ofConfigMap(name), SecretType.OPAQUE, content, warnings);
        };
    }

    private static Item external(ExternalRequest item) {
        return (namespace, name, faults) -> fixed(item.command(name, null, faults));
    }

    private Item volume(VolumeItem item) {
        return (namespace, name, faults) -> {
            if (reads.state().namespaces().get(Table.key(namespace)).isEmpty()
                    && !steps.containsKey(namespace + " namespace/" + namespace)) {
                throw Refusal.notFound("namespace", namespace, namespace);
            }
            placement(namespace).addClaim(name, item.exclusive());
            return warnings -> placement(namespace).command(name, warnings::add);
        };
    }

    private Item service(WorkloadRequest item) {
        return (namespace, name, faults) -> {
            Strategy strategy = item.strategy(faults);
            item.checkService(faults);
            Optional<PodSpec> present = reads.state()
                    .services()
                    .get(Table.key(namespace, name))
                    .map(service -> service.getSpec().getTemplate());
            Function<List<String>, PodSpec> finish =
                    finisher(item, namespace, item.unbound(RestartPolicy.ALWAYS, reads, faults), present);
            return finish.andThen(template -> new PutService(
                    name, item.replicas(), template, candidates.suiting(template), strategy, item.isStopped()));
        };
    }

    private Item pod(WorkloadRequest item, boolean isJob) {
        return (namespace, name, faults) -> {
            item.refuseServiceFields(faults);
            PodSpec wanted = item.unbound(RestartPolicy.ON_CRASH, reads, faults);
            wanted.setName(name);
            wanted.setJob(isJob);
            if (isJob && wanted.getLifecycle().getRestartPolicy() == RestartPolicy.ALWAYS) {
                faults.invalid("restartPolicy", "cannot be always for a job, which would never end");
            }
            Optional<Pod> present = reads.state()
                    .namedPods()
                    .get(Table.key(namespace, name))
                    .flatMap(pointer -> reads.state().pods().get(pointer.getKey()));
            Function<List<String>, PodSpec> finish = finisher(item, namespace, wanted, present.map(Pod::getSpec));
            return warnings -> {
                PodSpec spec = finish.apply(warnings);
                present.filter(pod -> pod.getCondition().getStatus() == PodStatus.FAILED
                                && pod.getSpec().equals(spec))
                        .ifPresent(any -> warnings.add("it has failed; to run it again, delete it first"));
                return new PutPod(spec, candidates.suiting(spec));
            };
        };
    }

    /** Gives a function that settles the workload's node and runtime, and is to be called once all items are known. */
    private Function<List<String>, PodSpec> finisher(
            WorkloadRequest item, String namespace, PodSpec wanted, Optional<PodSpec> present) {
        RuntimeChoice runtimes = new RuntimeChoice(candidates);
        VolumePlacement placement = placement(namespace);
        List<String> volumes = Volumes.namesIn(wanted);
        boolean followsVolumes =
                !volumes.isEmpty() && (item.nodeId() == null || volumes.stream().anyMatch(placement::isClaimed));
        if (followsVolumes) {
            placement.addWorkload(runtimes.choose(item.runtime(), wanted));
        } else {
            item.bindVolumes(wanted, namespace, call.caller(), reads);
        }
        return warnings -> {
            if (followsVolumes) {
                placement.pin(wanted);
            }
            return runtimes.choose(item.runtime(), wanted, present, warnings::add);
        };
    }

    private VolumePlacement placement(String namespace) {
        return placements.computeIfAbsent(namespace, any -> new VolumePlacement(namespace, reads.state(), candidates));
    }

    private static Function<List<String>, SpecificRecord> fixed(SpecificRecord command) {
        return warnings -> command;
    }

    private static <T> List<T> orEmpty(@Nullable List<T> items) {
        return requireNonNullElse(items, List.of());
    }
}
