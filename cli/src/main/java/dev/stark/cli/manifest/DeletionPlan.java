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
import dev.stark.protocol.ConfigMapView;
import dev.stark.protocol.ExternalServiceView;
import dev.stark.protocol.MountView;
import dev.stark.protocol.PodView;
import dev.stark.protocol.SecretView;
import dev.stark.protocol.ServiceView;
import dev.stark.protocol.VolumeView;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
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

    private final Map<Name, List<Name>> inputsOf = new HashMap<>();

    private final Map<Name, String> spared = new HashMap<>();

    private DeletionPlan(StarkClient stark, boolean ignoreInUse) {
        this.stark = stark;
        this.ignoreInUse = ignoreInUse;
    }

    static DeletionPlan of(List<ManifestObject.Taken> items, boolean ignoreInUse, boolean purge, StarkClient stark) {
        Set<Name> targets =
                items.stream().map(ManifestObject.Taken::target).collect(Collectors.toCollection(HashSet::new));
        Set<Name> inFiles = items.stream().map(ManifestObject::name).collect(Collectors.toSet());
        DeletionPlan plan = new DeletionPlan(stark, ignoreInUse);
        for (String namespace : targets.stream()
                .map(Name::namespace)
                .distinct()
                .filter(plan::exists)
                .toList()) {
            plan.addInputs(namespace, inFiles);
            plan.addWorkloads(namespace, inFiles);
        }
        plan.addVolumes(targets, purge);
        if (!ignoreInUse) {
            plan.existing.keySet().forEach(other -> plan.refuseIfItNeeds(other, targets));
        }
        plan.existing.keySet().retainAll(targets);
        return plan;
    }

    Map<Name, Runnable> deletions() {
        return existing;
    }

    /** For a target that is not among the deletions. */
    String whyNot(Name target) {
        return target.equals(Name.ofNamespace(Namespaces.DEFAULT))
                ? "it cannot be deleted"
                : spared.getOrDefault(target, "it does not exist");
    }

    /** A claim that is not purged stays, and so does its namespace: they are no longer targets. */
    private void addVolumes(Set<Name> targets, boolean purge) {
        if (targets.stream().noneMatch(target -> target.kind().matches("volume|namespace"))) {
            return;
        }
        for (VolumeView volume : stark.volumes().list(null)) {
            String namespace = volume.namespace();
            if (namespace == null) {
                continue;
            }
            Name name = new Name("volume", namespace, volume.name());
            if (purge || !targets.remove(name)) {
                existing.put(name, () -> ClaimErasure.erase(volume, ignoreInUse, stark));
            } else {
                spared.put(
                        name,
                        "its data stays in volume %s on node %s; --purge erases it"
                                .formatted(volume.name(), volume.nodeName()));
                if (targets.remove(Name.ofNamespace(namespace))) {
                    spared.put(Name.ofNamespace(namespace), "it still has the data of a claim");
                }
            }
        }
    }

    private void addInputs(String namespace, Set<Name> inFiles) {
        if (!namespace.equals(Namespaces.DEFAULT)) {
            existing.put(Name.ofNamespace(namespace), () -> stark.namespaces().delete(namespace, ignoreInUse));
        }
        for (SecretView secret : stark.secrets().list(namespace)) {
            Name name = new Name("secret", namespace, secret.name());
            existing.put(name, () -> stark.secrets().delete(namespace, secret.name(), ignoreInUse));
        }
        for (ConfigMapView configMap : stark.configMaps().list(namespace)) {
            Name name = new Name("configmap", namespace, configMap.name());
            existing.put(name, () -> stark.configMaps().delete(namespace, configMap.name(), ignoreInUse));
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

    private void addWorkloads(String namespace, Set<Name> inFiles) {
        for (ServiceView service : stark.services().list(namespace)) {
            Name name = new Name("service", namespace, service.name());
            existing.put(name, () -> stark.services().delete(service.id()));
            uses(name, service.secrets(), service.configMaps(), service.volumeMounts());
        }
        for (PodView pod : stark.pods().list(namespace)) {
            Name name = new Name(
                    "pod", namespace, requireNonNullElse(pod.name(), pod.id().toString()));
            if (pod.status().matches("stopped|failed") && inFiles.contains(name.as("job"))) {
                // Its record is what keeps a job from running again.
                existing.merge(name, () -> stark.pods().remove(pod.id()), DeletionPlan::both);
            }
            if (pod.status().matches("stopping|stopped|failed")) {
                continue;
            }
            if (pod.serviceName() == null) {
                existing.merge(name, () -> stark.pods().stop(pod.id(), false), DeletionPlan::both);
                uses(name, pod.secrets(), pod.configMaps(), pod.volumeMounts());
            } else {
                // A pod that is left from an earlier template has other secrets than its service.
                Name service = new Name("service", namespace, pod.serviceName());
                uses(service, pod.secrets(), pod.configMaps(), pod.volumeMounts());
            }
        }
    }

    private static Runnable both(Runnable first, Runnable second) {
        return () -> {
            first.run();
            second.run();
        };
    }

    private void uses(Name user, List<String> secrets, List<String> configMaps, List<MountView> mounts) {
        List<Name> inputs = inputsOf.computeIfAbsent(user, any -> new ArrayList<>());
        secrets.forEach(secret -> inputs.add(new Name("secret", user.namespace(), secret)));
        configMaps.forEach(configMap -> inputs.add(new Name("configmap", user.namespace(), configMap)));
        mounts.forEach(mount -> inputs.add(new Name("volume", user.namespace(), mount.name())));
    }

    /** What stays must not need anything that goes. */
    private void refuseIfItNeeds(Name other, Set<Name> targets) {
        if (targets.contains(other)) {
            return;
        }
        List<Name> needs = new ArrayList<>(List.of(Name.ofNamespace(other.namespace())));
        needs.addAll(inputsOf.getOrDefault(other, List.of()));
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
