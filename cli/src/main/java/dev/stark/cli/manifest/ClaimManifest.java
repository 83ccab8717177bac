package dev.stark.cli.manifest;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.stark.cli.input.Tree;
import dev.stark.cli.manifest.ManifestObject.IfRefused;
import dev.stark.cli.manifest.ManifestObject.Name;
import dev.stark.cli.manifest.ManifestObject.Skipped;
import dev.stark.cli.manifest.ManifestObject.Taken;
import dev.stark.cli.manifest.ManifestObject.Unsupported;
import dev.stark.crypto.Digests;
import dev.stark.domain.input.NameRule;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A {@code PersistentVolumeClaim}, which is a volume of its namespace here. */
final class ClaimManifest {
    static final String KIND = "persistentvolumeclaim";

    private static final int WEIGHT = 512;
    private static final int KEPT_OF_A_LONG_NAME = 50;
    private static final int HASH_BYTES = 6;

    private ClaimManifest() {}

    /** A node has one set of names for all namespaces, so the namespace is part of the name. Changing this strands stored data. */
    static String volumeName(String namespace, String claim) {
        String name = namespace + "--" + claim;
        if (NameRule.DNS_LABEL.accepts(name) && !namespace.contains("--")) {
            return name;
        }
        byte[] hash = Digests.sha256((namespace + "/" + claim).getBytes(UTF_8));
        return name.replace('.', '-').substring(0, Math.min(name.length(), KEPT_OF_A_LONG_NAME)) + "-"
                + HexFormat.of().formatHex(hash, 0, HASH_BYTES);
    }

    static Taken read(Name name, Tree object) {
        Tree spec = object.get("spec");
        if (!NameRule.CONFIG_MAP.accepts(name.name())) {
            throw new Unsupported("its metadata.name must be " + NameRule.CONFIG_MAP.description());
        }
        if (spec.get("volumeMode").ifText().orElse("").equals("Block")) {
            throw new Unsupported("it asks for a block device, which is never granted");
        }
        if (spec.get("dataSource").hasContent() || spec.get("dataSourceRef").hasContent()) {
            throw new Unsupported("it has a dataSource; remove that, and fill the volume with 'stark volume upload'");
        }
        Findings findings = new Findings(name);
        findings.understand(spec, "", "accessModes resources volumeMode storageClassName=");
        if (spec.get("resources").hasContent()) {
            findings.warn("its size is neither reserved nor enforced: it is a directory on one node");
        }
        List<String> modes =
                spec.get("accessModes").items().stream().map(Tree::text).toList();
        if (modes.stream().anyMatch(mode -> mode.endsWith("Many"))) {
            findings.warn("all the pods that mount it run on its one node");
        }
        String volume = volumeName(name.namespace(), name.name());
        return new Taken(
                name,
                new Name("volume", name.namespace(), volume),
                changes -> changes.volume(name.namespace(), volume, modes.contains("ReadWriteOncePod")),
                Set.of(),
                WEIGHT,
                findings.warnings(),
                IfRefused.SKIP);
    }

    /** The claims that a StatefulSet's templates make for its first pod, named as Kubernetes names them. */
    static Map<Name, Tree> ofTemplates(Name owner, Tree statefulSet) {
        Map<Name, Tree> claims = new LinkedHashMap<>();
        for (Tree template : statefulSet.get("spec.volumeClaimTemplates").items()) {
            claims.put(ofTemplate(owner, template.get("metadata.name").text()), template);
        }
        return claims;
    }

    static Name ofTemplate(Name owner, String template) {
        return new Name(KIND, owner.namespace(), template + "-" + owner.name() + "-0");
    }

    /** The volumes that a workload names, for one that cannot be read as a whole. */
    static Set<Name> namedBy(Name name, Tree workload) {
        Tree pod = name.kind().equals("pod") ? workload : workload.get("spec.template");
        return Stream.concat(
                        pod.get("spec.volumes").items().stream()
                                .flatMap(volume -> volume.get("persistentVolumeClaim.claimName").ifText().stream()),
                        ofTemplates(name, workload).keySet().stream().map(Name::name))
                .map(claim -> new Name("volume", name.namespace(), volumeName(name.namespace(), claim)))
                .collect(Collectors.toSet());
    }

    /** A volume cannot move, so it is not placed while the only workloads that could say where are skipped. */
    static List<ManifestObject> skipThoseOfSkippedWorkloads(List<ManifestObject> items) {
        Set<Name> unwanted = new HashSet<>();
        items.stream().filter(Skipped.class::isInstance).forEach(item -> unwanted.addAll(item.needs()));
        ManifestVerb.taken(items).forEach(item -> unwanted.removeAll(item.needs()));
        return items.stream()
                .map(item -> item instanceof Taken claim
                                && claim.name().kind().equals(KIND)
                                && unwanted.contains(claim.target())
                        ? new Skipped(item.name(), "the workload that mounts it is skipped")
                        : item)
                .toList();
    }
}
