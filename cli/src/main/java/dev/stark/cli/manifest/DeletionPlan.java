package dev.stark.cli.manifest;

import static java.util.Objects.requireNonNullElse;

import dev.stark.cli.manifest.ManifestObject.Name;
import dev.stark.cli.shell.CliFailure;
import dev.stark.cli.shell.ExitCode;
import dev.stark.client.ExternalAddress;
import dev.stark.client.ExternalServicesClient;
import dev.stark.client.StarkClient;
import dev.stark.client.StarkException;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.protocol.ExternalServiceView;
import dev.stark.protocol.PodView;
import dev.stark.protocol.SecretView;
import dev.stark.protocol.ServiceView;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/** Finds which objects of the manifests exist, and refuses at the start what the server would refuse half way. */
final class DeletionPlan {
    private final StarkClient stark;
    private final boolean ignoreInUse;

    /** All that the manifests' namespaces hold, each with the way to delete it. */
    private final Map<Name, Runnable> existing = new HashMap<>();

    private final Map<Name, List<String>> secretsOf = new HashMap<>();

    private DeletionPlan(StarkClient stark, boolean ignoreInUse) {
        this.stark = stark;
        this.ignoreInUse = ignoreInUse;
    }

    static Map<Name, Runnable> of(List<ManifestObject.Taken> items, boolean ignoreInUse, StarkClient stark) {
        Set<Name> targets = items.stream().map(ManifestObject.Taken::target).collect(Collectors.toSet());
        Set<Name> inFiles = items.stream().map(ManifestObject::name).collect(Collectors.toSet());
        DeletionPlan plan = new DeletionPlan(stark, ignoreInUse);
        for (String namespace : targets.stream()
                .map(Name::namespace)
                .distinct()
                .filter(plan::exists)
                .toList()) {
            plan.addInputs(namespace, inFiles);
            plan.addWorkloads(namespace);
        }
        if (!ignoreInUse) {
            plan.existing.keySet().forEach(other -> plan.refuseIfItNeeds(other, targets));
        }
        plan.existing.keySet().retainAll(targets);
        return plan.existing;
    }

    private void addInputs(String namespace, Set<Name> inFiles) {
        if (!namespace.equals(Namespaces.DEFAULT)) {
            existing.put(Name.ofNamespace(namespace), () -> stark.namespaces().delete(namespace, ignoreInUse));
        }
        for (SecretView secret : stark.secrets().list(namespace)) {
            Name name = new Name("secret", namespace, secret.name());
            existing.put(name, () -> stark.secrets().delete(namespace, secret.name(), ignoreInUse));
        }
        ExternalServicesClient externals = stark.externalServices();
        for (ExternalServiceView external : externals.list(namespace)) {
            Name name = new Name("external", namespace, external.name());
            if (inFiles.contains(name.as("service"))) {
                existing.put(name, () -> externals.delete(namespace, external.name()));
            } else {
                // Deleting only its Endpoints leaves the service, with no address.
                ExternalAddress nowhere = ExternalAddress.ofIps(List.of()).port(external.port());
                existing.put(name, () -> externals.replace(namespace, external.name(), nowhere));
            }
        }
    }

    private void addWorkloads(String namespace) {
        for (ServiceView service : stark.services().list(namespace)) {
            Name name = new Name("service", namespace, service.name());
            existing.put(name, () -> stark.services().delete(service.id()));
            secretsOf.put(name, new ArrayList<>(service.secrets()));
        }
        for (PodView pod : stark.pods().list(namespace)) {
            if (pod.status().matches("stopping|stopped|failed")) {
                continue;
            }
            if (pod.serviceName() == null) {
                Name name = new Name(
                        "pod",
                        namespace,
                        requireNonNullElse(pod.name(), pod.id().toString()));
                existing.put(name, () -> stark.pods().stop(pod.id(), false));
                secretsOf.put(name, pod.secrets());
            } else {
                // A pod that is left from an earlier template has other secrets than its service.
                Name service = new Name("service", namespace, pod.serviceName());
                secretsOf.computeIfAbsent(service, any -> new ArrayList<>()).addAll(pod.secrets());
            }
        }
    }

    /** What stays must not need its namespace or a secret that goes. */
    private void refuseIfItNeeds(Name other, Set<Name> targets) {
        if (targets.contains(other)) {
            return;
        }
        List<Name> needs = new ArrayList<>(List.of(Name.ofNamespace(other.namespace())));
        secretsOf
                .getOrDefault(other, List.of())
                .forEach(secret -> needs.add(new Name("secret", other.namespace(), secret)));
        for (Name needed : needs) {
            if (targets.contains(needed) && existing.containsKey(needed)) {
                throw new CliFailure(
                        ExitCode.CONFLICT,
                        other + " is not in the files and needs " + needed
                                + "; delete it first, or pass --ignore-in-use");
            }
        }
    }

    private boolean exists(String namespace) {
        try {
            return stark.namespaces().get(namespace).name().equals(namespace);
        } catch (StarkException e) {
            if (e.status() == 404) {
                return false;
            }
            throw e;
        }
    }
}
