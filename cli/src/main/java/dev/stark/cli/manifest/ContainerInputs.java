package dev.stark.cli.manifest;

import dev.stark.cli.input.Tree;
import dev.stark.client.SecretDirectory;
import dev.stark.client.Workload;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A container's command, variables and mounts. */
final class ContainerInputs {
    private static final Pattern REFERENCE = Pattern.compile("\\$\\$|\\$\\(([^)]*)\\)");

    private final String namespace;
    private final Tree spec;
    private final Tree container;
    private final List<String> warnings;
    private final Map<String, String> plain = new LinkedHashMap<>();
    private final Map<String, Tree> fromSecrets = new LinkedHashMap<>();
    private final Set<String> secrets = new HashSet<>();

    ContainerInputs(String namespace, Tree spec, Tree container, List<String> warnings) {
        this.namespace = namespace;
        this.spec = spec;
        this.container = container;
        this.warnings = warnings;
    }

    Workload workload() {
        container.get("env").items().forEach(this::variable);
        Workload workload = Workload.ofCommand(Stream.of("command", "args")
                .flatMap(field -> container.get(field).items().stream())
                .map(word -> expanded(word.text()))
                .toList());
        plain.forEach(workload::variable);
        fromSecrets.forEach((name, source) -> workload.secretVariable(
                name,
                secret(source.get("name")),
                source.get("key").text(),
                source.get("optional").flag()));
        for (Tree all : container.get("envFrom").items()) {
            if (!all.get("secretRef").isPresent()) {
                throw new ManifestObject.Unsupported("it takes variables from a ConfigMap; make that a Secret");
            }
            workload.secretVariables(
                    secret(all.get("secretRef.name")),
                    all.get("prefix").ifText().orElse(""),
                    all.get("secretRef.optional").flag());
        }
        container.get("volumeMounts").items().forEach(mount -> mount(mount, workload));
        spec.get("imagePullSecrets").items().forEach(pull -> workload.pullSecret(secret(pull.get("name"))));
        return workload;
    }

    /** Those that {@link #workload} met. */
    Set<String> secrets() {
        return secrets;
    }

    private void variable(Tree variable) {
        variable.allowOnly("name", "value", "valueFrom");
        String name = variable.get("name").text();
        Tree from = variable.get("valueFrom");
        if (plain.containsKey(name) || fromSecrets.containsKey(name)) {
            throw variable.fault("variable was given before");
        }
        if (from.get("secretKeyRef").isPresent()) {
            fromSecrets.put(name, from.get("secretKeyRef"));
        } else if (from.get("fieldRef.fieldPath")
                .ifText()
                .filter("metadata.namespace"::equals)
                .isPresent()) {
            plain.put(name, namespace);
        } else if (from.isPresent()) {
            throw new ManifestObject.Unsupported("it takes a variable from a ConfigMap, a field or a resource");
        } else {
            plain.put(name, expanded(variable.get("value").ifText().orElse("")));
        }
    }

    /** As Kubernetes expands $(NAME), for plain variables. A secret's value must not get into a command line or an event. */
    private String expanded(String text) {
        return REFERENCE.matcher(text).replaceAll(reference -> {
            String name = reference.group(1);
            if (name != null && fromSecrets.containsKey(name)) {
                throw new ManifestObject.Unsupported(
                        "it expands $(" + name + "), which comes from a secret; have a shell read $" + name);
            }
            if (name != null && !plain.containsKey(name) && name.matches("[A-Z][A-Z0-9_]*")) {
                warnings.add("$(" + name + ") stays as it is, since only the plain variables of env are expanded");
            }
            return Matcher.quoteReplacement(name == null ? "$" : plain.getOrDefault(name, reference.group()));
        });
    }

    private void mount(Tree mount, Workload workload) {
        String name = mount.get("name").text();
        String path = mount.get("mountPath").text();
        Tree volume = spec.get("volumes").items().stream()
                .filter(declared -> declared.get("name").text().equals(name))
                .findFirst()
                .orElseThrow(() -> mount.get("name").fault("is none of the pod's volumes"));
        if (mount.get("subPath").isPresent() || mount.get("subPathExpr").isPresent()) {
            throw new ManifestObject.Unsupported("it mounts a subPath, and only directories are mounted here");
        }
        if (volume.get("secret").isPresent()) {
            workload.secretFiles(directory(volume.get("secret"), path));
        } else if (volume.entries().containsKey("emptyDir") || volume.entries().size() == 1) {
            if (volume.get("emptyDir").hasContent()) {
                warnings.add("the emptyDir at " + path + " is on the node's disk and has no size limit");
            }
            workload.emptyDir(path);
        } else if (!name.startsWith("kube-api-access-")) {
            throw new ManifestObject.Unsupported("it mounts a volume that is neither a secret nor an emptyDir");
        }
    }

    private SecretDirectory directory(Tree source, String path) {
        source.allowOnly("secretName", "items", "defaultMode", "optional");
        SecretDirectory directory = new SecretDirectory(secret(source.get("secretName")), path);
        for (Tree item : source.get("items").items()) {
            if (item.get("path").text().contains("/")) {
                throw new ManifestObject.Unsupported(
                        "it puts a secret's file into a subdirectory; mount that directory by itself");
            }
            directory.pick(
                    item.get("key").text(),
                    item.get("path").text(),
                    item.get("mode").ifNumber().orElse(null));
        }
        source.get("defaultMode").ifNumber().ifPresent(directory::defaultMode);
        return source.get("optional").flag() ? directory.optional() : directory;
    }

    private String secret(Tree name) {
        secrets.add(name.text());
        return name.text();
    }
}
