package dev.stark.cli.manifest;

import dev.stark.cli.input.Tree;
import dev.stark.cli.manifest.ManifestObject.Unsupported;
import dev.stark.client.Workload;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A container's {@code env} and {@code envFrom}, and the expansion of {@code $(NAME)}. */
final class ContainerVariables {
    private static final Pattern REFERENCE = Pattern.compile("\\$\\$|\\$\\(([^)]*)\\)");
    private static final Pattern LABEL = Pattern.compile("metadata\\.(labels|annotations)\\['(.+)']");

    /** A variable whose value is not in the manifest. */
    private record Deferred(String origin, Consumer<Workload> addTo) {}

    private final PodTemplate pod;
    private final Tree container;
    private final Findings findings;
    private final Map<String, String> plain = new LinkedHashMap<>();
    private final Map<String, Deferred> deferred = new LinkedHashMap<>();

    ContainerVariables(PodTemplate pod, Tree container, Findings findings) {
        this.pod = pod;
        this.container = container;
        this.findings = findings;
        container.get("env").items().forEach(this::read);
    }

    void addTo(Workload workload) {
        plain.forEach(workload::variable);
        deferred.values().forEach(variable -> variable.addTo().accept(workload));
        for (Tree all : container.get("envFrom").items()) {
            all.allowOnly("secretRef", "configMapRef", "prefix");
            String prefix = all.get("prefix").ifText().orElse("");
            if (all.get("configMapRef").isPresent()) {
                Tree source = all.get("configMapRef");
                findings.understand(source, "configMapRef.", "name optional");
                workload.configVariables(
                        findings.need("configmap", source.get("name").text()),
                        prefix,
                        source.get("optional").flag());
            } else {
                Tree source = all.get("secretRef");
                findings.understand(source, "secretRef.", "name optional");
                workload.secretVariables(
                        findings.need("secret", source.get("name").text()),
                        prefix,
                        source.get("optional").flag());
            }
        }
    }

    List<String> expanded(Tree words) {
        return words.items().stream().map(word -> expanded(word.text())).toList();
    }

    /** As Kubernetes expands $(NAME), for plain variables. A secret's value must not get into a command line or an event. */
    String expanded(String text) {
        return REFERENCE.matcher(text).replaceAll(reference -> {
            String name = reference.group(1);
            if (name != null && deferred.containsKey(name)) {
                throw new Unsupported("it expands $(%s), which comes from %s; have a shell read $%s"
                        .formatted(name, deferred.get(name).origin(), name));
            }
            if (name != null && !plain.containsKey(name) && name.matches("[A-Z][A-Z0-9_]*")) {
                findings.warn("$(" + name + ") stays as it is, since only the plain variables of env are expanded");
            }
            return Matcher.quoteReplacement(name == null ? "$" : plain.getOrDefault(name, reference.group()));
        });
    }

    private void read(Tree variable) {
        variable.allowOnly("name", "value", "valueFrom");
        String name = variable.get("name").text();
        Tree from = variable.get("valueFrom");
        String value =
                from.isPresent() ? "" : expanded(variable.get("value").ifText().orElse(""));
        if (plain.remove(name) != null || deferred.remove(name) != null) {
            findings.warn("the variable " + Findings.printable(name) + " is given twice, and the last one counts");
        }
        if (!from.isPresent()) {
            plain.put(name, value);
        } else if (from.get("secretKeyRef").isPresent()) {
            Tree source = from.get("secretKeyRef");
            findings.understand(source, "secretKeyRef.", "name key optional");
            String secret = findings.need("secret", source.get("name").text());
            deferred.put(
                    name,
                    new Deferred(
                            "a secret",
                            workload -> workload.secretVariable(
                                    name,
                                    secret,
                                    source.get("key").text(),
                                    source.get("optional").flag())));
        } else if (from.get("configMapKeyRef").isPresent()) {
            Tree source = from.get("configMapKeyRef");
            findings.understand(source, "configMapKeyRef.", "name key optional");
            String configMap = findings.need("configmap", source.get("name").text());
            deferred.put(
                    name,
                    new Deferred(
                            "a ConfigMap",
                            workload -> workload.configVariable(
                                    name,
                                    configMap,
                                    source.get("key").text(),
                                    source.get("optional").flag())));
        } else if (from.get("fieldRef").isPresent()) {
            readField(name, from.get("fieldRef.fieldPath"));
        } else if (from.get("resourceFieldRef").isPresent()) {
            readResource(name, from.get("resourceFieldRef"));
        } else {
            throw new Unsupported("it takes a variable from a source that is no secret, ConfigMap, field or resource");
        }
    }

    private void readField(String name, Tree field) {
        String path = field.text().replaceFirst("IPs$", "IP");
        Optional<String> known = knownValueOf(path);
        if (known.isPresent()) {
            plain.put(name, known.get());
        } else if (path.matches("metadata\\.(name|uid)|spec\\.nodeName|status\\.(pod|host)IP")) {
            deferred.put(name, new Deferred("the node", workload -> workload.fieldVariable(name, path)));
        } else {
            throw field.fault("is no field that a variable can have");
        }
    }

    private Optional<String> knownValueOf(String path) {
        Matcher label = LABEL.matcher(path);
        if (label.matches()) {
            return Optional.of(pod.metadata().get(label.group(1)).texts().getOrDefault(label.group(2), ""));
        }
        return switch (path) {
            case "metadata.namespace" -> Optional.of(findings.object().namespace());
            case "metadata.name" -> Optional.ofNullable(pod.podName());
            case "spec.serviceAccountName" ->
                Optional.of(pod.spec().get("serviceAccountName").ifText().orElse("default"));
            default -> Optional.empty();
        };
    }

    private void readResource(String name, Tree source) {
        String resource = source.get("resource").text();
        if (!resource.matches("(limits|requests)\\.[a-zA-Z0-9-]+")) {
            throw source.get("resource").fault("must be limits.cpu, requests.memory or the like");
        }
        Tree owner = source.get("containerName")
                .ifText()
                .filter(given -> !given.isEmpty())
                .map(given -> pod.container(given)
                        .orElseThrow(() -> source.get("containerName").fault("is none of the pod's containers")))
                .orElse(container);
        Tree limit = owner.get("resources." + resource.replace("requests.", "limits."));
        Tree amount = owner.get("resources." + resource).isPresent() ? owner.get("resources." + resource) : limit;
        if (!amount.isPresent() && resource.startsWith("limits.")) {
            findings.warn("the variable %s is not set, as the container has no %s"
                    .formatted(Findings.printable(name), resource));
            return;
        }
        BigDecimal divisor = Quantities.exact(source.get("divisor"));
        plain.put(name, Long.toString(Quantities.in(amount, divisor.signum() == 0 ? BigDecimal.ONE : divisor)));
    }
}
