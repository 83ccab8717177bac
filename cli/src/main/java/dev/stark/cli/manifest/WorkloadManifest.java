package dev.stark.cli.manifest;

import dev.stark.cli.input.Tree;
import dev.stark.cli.manifest.ManifestObject.IfRefused;
import dev.stark.cli.manifest.ManifestObject.Name;
import dev.stark.cli.manifest.ManifestObject.Taken;
import dev.stark.cli.manifest.ManifestObject.Unsupported;
import dev.stark.client.Changeset;
import dev.stark.client.Workload;
import dev.stark.domain.input.NameRule;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** An object that runs pods. Each kind becomes one of our services or pods. */
final class WorkloadManifest {
    private static final int WEIGHT = 64 * 1024;

    private final Name name;
    private final Tree object;
    private final Tree spec;
    private final Findings findings;

    private WorkloadManifest(Name name, Tree object) {
        this.name = name;
        this.object = object;
        this.spec = object.get("spec");
        this.findings = new Findings(name);
    }

    static Taken read(Name name, Tree object) {
        if (object.get("metadata.ownerReferences").hasContent()) {
            throw new Unsupported("another object made it; apply that one");
        }
        NameRule rule = name.kind().matches("pod|job") ? NameRule.NODE : NameRule.DNS_LABEL;
        if (!rule.accepts(name.name())) {
            throw new Unsupported("its metadata.name must be " + rule.description());
        }
        WorkloadManifest manifest = new WorkloadManifest(name, object);
        manifest.findings.understand(object, "", "apiVersion kind metadata spec status");
        return switch (name.kind()) {
            case "deployment" -> manifest.deployment();
            case "daemonset" -> manifest.daemonSet();
            case "statefulset" -> manifest.statefulSet();
            case "job" -> manifest.job();
            default -> manifest.pod();
        };
    }

    private Taken pod() {
        PodTemplate pod = new PodTemplate(object, object, name.name());
        Workload workload = pod.workload(findings);
        return taken("pod", pod, changes -> changes.pod(name.namespace(), name.name(), workload));
    }

    private Taken deployment() {
        findings.understand(spec, "", """
                replicas selector template strategy paused=false minReadySeconds=0 revisionHistoryLimit=10
                progressDeadlineSeconds=600""");
        PodTemplate pod = template(null);
        Workload workload = pod.workload(findings);
        readStrategy("strategy", "type=Recreate");
        if (spec.get("strategy.type").ifText().orElse("").equals("Recreate")) {
            workload.strategy("recreate");
        }
        Integer replicas = spec.get("replicas").ifNumber().orElse(null);
        // For a service of ours, 0 replicas is one pod on each node.
        return replicas != null && replicas == 0
                ? service(pod, workload.stopped(), null)
                : service(pod, workload, replicas);
    }

    private Taken daemonSet() {
        findings.understand(spec, "", "selector template updateStrategy minReadySeconds=0 revisionHistoryLimit=10");
        readStrategy("updateStrategy", "");
        PodTemplate pod = template(null);
        Workload workload = pod.workload(findings);
        if (findings.needs().stream().anyMatch(needed -> needed.kind().equals("volume"))) {
            throw new Unsupported("it mounts a claim, which is on one node, and is to run on every node");
        }
        return service(pod, workload, 0);
    }

    /** One pod, which a change of a secret does not start again half way. */
    private Taken job() {
        findings.understand(spec, "", """
                template selector manualSelector completions parallelism backoffLimit suspend completionMode=NonIndexed
                podReplacementPolicy""");
        if (spec.get("completions").ifNumber().orElse(1) != 1
                || spec.get("parallelism").ifNumber().orElse(1) != 1) {
            throw new Unsupported("its completions or parallelism is not 1, and a job here is one pod");
        }
        if (spec.get("suspend").flag()) {
            throw new Unsupported("it is suspended; apply it without that when it is to run");
        }
        if (object.get("status.succeeded").ifNumber().orElse(0) > 0) {
            throw new Unsupported("its status says that it has already run; remove that to run it here");
        }
        PodTemplate pod = template(null);
        Workload workload =
                pod.workload(findings).onChange(pod.annotation("on-change").orElse("none"));
        if (pod.restartPolicy().equals("on-failure")) {
            findings.warn("if it fails it is restarted without end, as there is no backoffLimit here");
        } else if (spec.get("backoffLimit").ifNumber().orElse(1) > 0) {
            findings.warn(
                    "if it fails it is not tried again, as there is no backoffLimit here; restartPolicy: OnFailure retries it");
        }
        return taken("pod", pod, changes -> changes.job(name.namespace(), name.name(), workload));
    }

    /** Its one pod ends before the next starts, as in Kubernetes. */
    private Taken statefulSet() {
        findings.understand(spec, "", """
                replicas selector template serviceName updateStrategy podManagementPolicy volumeClaimTemplates
                persistentVolumeClaimRetentionPolicy minReadySeconds=0 revisionHistoryLimit=10""");
        readStrategy("updateStrategy", "");
        findings.understand(
                spec.get("persistentVolumeClaimRetentionPolicy"),
                "persistentVolumeClaimRetentionPolicy.",
                "whenDeleted=Retain whenScaled=Retain");
        int replicas = spec.get("replicas").ifNumber().orElse(1);
        if (replicas > 1) {
            throw new Unsupported(
                    "it has " + replicas + " replicas, and the pods of a service here have no names or volumes of"
                            + " their own; only 1 can be run");
        }
        PodTemplate pod = template(name.name() + "-0");
        Workload workload = pod.workload(findings).strategy("recreate");
        findings.warn("its pod does not have the host name " + name.name() + "-0; reach it by the name of its Service");
        return service(pod, replicas == 0 ? workload.stopped() : workload, 1);
    }

    /** Our rolling updates replace one pod at a time, which is near enough to Kubernetes' defaults. */
    private void readStrategy(String field, String otherTypes) {
        findings.understand(spec.get(field), field + ".", "rollingUpdate type=RollingUpdate " + otherTypes);
        findings.understand(
                spec.get(field + ".rollingUpdate"),
                field + ".rollingUpdate.",
                "maxSurge=25% maxSurge=0 maxUnavailable=25% maxUnavailable=1 partition=0");
    }

    private PodTemplate template(@Nullable String podName) {
        return new PodTemplate(object, spec.get("template"), podName);
    }

    private Taken service(PodTemplate pod, Workload workload, @Nullable Integer replicas) {
        return taken("service", pod, changes -> changes.service(name.namespace(), name.name(), replicas, workload));
    }

    private Taken taken(String kind, PodTemplate pod, Consumer<Changeset> addTo) {
        boolean isOneCommand = name.kind().matches("pod|deployment")
                && pod.hasOneContainer()
                && pod.spec().get("containers").items().get(0).get("command").hasContent();
        return new Taken(
                name,
                name.as(kind),
                addTo,
                findings.needs(),
                WEIGHT,
                findings.warnings(),
                isOneCommand ? IfRefused.SKIP_UNLESS_A_SECRET_IS_MISSING : IfRefused.SKIP);
    }
}
