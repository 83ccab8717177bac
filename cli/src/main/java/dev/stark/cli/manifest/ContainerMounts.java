package dev.stark.cli.manifest;

import dev.stark.cli.input.Tree;
import dev.stark.cli.manifest.ManifestObject.Name;
import dev.stark.cli.manifest.ManifestObject.Unsupported;
import dev.stark.client.Mount;
import dev.stark.client.SecretDirectory;
import dev.stark.client.Workload;
import java.util.List;
import java.util.Optional;

/** A container's {@code volumeMounts}, each with the pod's volume that it names. */
final class ContainerMounts {
    private final PodTemplate pod;
    private final ContainerVariables variables;
    private final boolean hasImage;
    private final Findings findings;

    ContainerMounts(PodTemplate pod, ContainerVariables variables, boolean hasImage, Findings findings) {
        this.pod = pod;
        this.variables = variables;
        this.hasImage = hasImage;
        this.findings = findings;
    }

    void add(Tree mount, Workload workload) {
        findings.understand(
                mount,
                "volumeMounts.",
                "name mountPath readOnly subPath subPathExpr mountPropagation=None recursiveReadOnly=Disabled");
        String name = mount.get("name").text();
        String path = mount.get("mountPath").text();
        Name ofTemplate = ClaimManifest.ofTemplate(findings.object(), name);
        if (ClaimManifest.ofTemplates(findings.object(), pod.object()).containsKey(ofTemplate)) {
            workload.mount(claim(ofTemplate.name(), mount));
            return;
        }
        Tree volume = pod.spec().get("volumes").items().stream()
                .filter(declared -> declared.get("name").text().equals(name))
                .findFirst()
                .orElseThrow(() -> mount.get("name").fault("is none of the pod's volumes"));
        String type = volume.entries().keySet().stream()
                .filter(field -> !field.equals("name"))
                .findFirst()
                .orElse("emptyDir");
        Tree source = volume.get(type);
        switch (type) {
            case "secret" -> {
                source.allowOnly("secretName", "items", "defaultMode", "optional");
                String secret = findings.need("secret", source.get("secretName").text());
                workload.secretFiles(files(new SecretDirectory(secret, path), source, mount));
            }
            case "configMap" -> {
                findings.understand(source, "configMap.", "name items defaultMode optional");
                String configMap = findings.need("configmap", source.get("name").text());
                workload.secretFiles(files(SecretDirectory.ofConfigMap(configMap, path), source, mount));
            }
            case "emptyDir" -> addEmptyDir(source, mount, workload);
            case "persistentVolumeClaim" -> {
                findings.understand(source, "persistentVolumeClaim.", "claimName readOnly");
                Mount claim = claim(source.get("claimName").text(), mount);
                workload.mount(source.get("readOnly").flag() ? claim.readOnly() : claim);
            }
            case "hostPath" -> workload.mount(withOptions(hostPath(source, mount), mount));
            default -> {
                // Kubernetes adds this one to every pod, for an API that is not here.
                if (!name.startsWith("kube-api-access-")) {
                    throw new Unsupported("it mounts a volume of the type " + Findings.printable(type)
                            + "; those here are secret, configMap, emptyDir, hostPath and persistentVolumeClaim");
                }
            }
        }
    }

    private void addEmptyDir(Tree source, Tree mount, Workload workload) {
        String path = mount.get("mountPath").text();
        if (path.matches("/dev/shm/?")) {
            findings.warn("the emptyDir at /dev/shm is left out, as a pod has its own shared memory there");
            return;
        }
        if (source.hasContent()) {
            findings.warn("the emptyDir at " + path + " is on the node's disk and has no size limit");
        }
        if (hasImage || subPathOf(mount).isPresent()) {
            workload.mount(withOptions(Mount.ofEmptyDir(mount.get("name").text(), path), mount));
        } else {
            // An agent of the first release can run this.
            workload.emptyDir(path);
        }
    }

    private Mount claim(String claim, Tree mount) {
        String volume = findings.need(
                "volume", ClaimManifest.volumeName(findings.object().namespace(), claim));
        return withOptions(Mount.ofVolume(volume, mount.get("mountPath").text()), mount);
    }

    private Mount hostPath(Tree source, Tree mount) {
        String path = source.get("path").text();
        if (path.matches("/dev(/.*)?") || source.get("type").ifText().orElse("").endsWith("Device")) {
            throw new Unsupported("it mounts a device of the node, which is never granted");
        }
        findings.understand(source, "hostPath.", "path type= type=Directory type=File");
        if (!mount.get("readOnly").flag()) {
            findings.warn("the hostPath " + path + " is mounted read-only; to write, use a PersistentVolumeClaim");
        }
        return Mount.ofHostPath(path, mount.get("mountPath").text());
    }

    private Mount withOptions(Mount result, Tree mount) {
        subPathOf(mount).ifPresent(result::subPath);
        return mount.get("readOnly").flag() ? result.readOnly() : result;
    }

    private SecretDirectory files(SecretDirectory directory, Tree source, Tree mount) {
        Optional<String> subPath = subPathOf(mount);
        List<Tree> items = source.get("items").items();
        Optional<Tree> only = items.stream()
                .filter(item -> item.get("path").ifText().equals(subPath))
                .findFirst();
        for (Tree item : only.map(List::of).orElse(items)) {
            findings.understand(item, "items.", "key path mode");
            String file = item.get("path").text();
            if (file.contains("/") && only.isEmpty()) {
                throw new Unsupported("it puts a key's file into a subdirectory; mount that directory by itself");
            }
            directory.pick(
                    item.get("key").text(),
                    lastPartOf(file),
                    item.get("mode").ifNumber().orElse(null));
        }
        subPath.map(file -> only.isPresent() ? lastPartOf(file) : file).ifPresent(directory::subPath);
        source.get("defaultMode").ifNumber().ifPresent(directory::defaultMode);
        return source.get("optional").flag() ? directory.optional() : directory;
    }

    private Optional<String> subPathOf(Tree mount) {
        return mount.get("subPath")
                .ifText()
                .or(() -> mount.get("subPathExpr").ifText().map(variables::expanded))
                .map(path -> path.replaceFirst("^\\./", ""))
                .filter(path -> !path.isEmpty());
    }

    private static String lastPartOf(String path) {
        return path.substring(path.lastIndexOf('/') + 1);
    }
}
