package dev.stark.cli.manifest;

import dev.stark.cli.input.Tree;
import dev.stark.cli.manifest.ManifestObject.IfRefused;
import dev.stark.cli.manifest.ManifestObject.Name;
import dev.stark.cli.manifest.ManifestObject.Taken;
import dev.stark.cli.manifest.ManifestObject.Unsupported;
import dev.stark.client.ExternalAddress;
import dev.stark.domain.input.NameRule;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** A {@code Service} and its {@code Endpoints}. The two are one external service here, be it of pods or of something outside. */
final class ServiceManifest {
    private static final int WEIGHT = 2048;

    /** The addresses are those that an export shows. Nobody needs a Service to keep its own. */
    private static final String FIELDS = """
            type selector ports externalName clusterIP clusterIPs ipFamilies ipFamilyPolicy sessionAffinity=None
            internalTrafficPolicy externalTrafficPolicy=Cluster publishNotReadyAddresses=false
            """;

    private final Optional<Tree> spec;
    private final Optional<Tree> endpoints;
    private final Findings findings;

    private ServiceManifest(Optional<Tree> service, Optional<Tree> endpoints, Findings findings) {
        this.spec = service.map(object -> object.get("spec"));
        this.endpoints = endpoints;
        this.findings = findings;
    }

    static Taken read(Name name, Optional<Tree> service, Optional<Tree> endpoints) {
        Findings findings = new Findings(name);
        ServiceManifest manifest = new ServiceManifest(service, endpoints, findings);
        boolean isService = name.kind().equals("service");
        if (!isService && manifest.isNamed()) {
            throw new Unsupported("its Service has an external name");
        }
        if (manifest.selectsPods() ? !isService : !manifest.isNamed() && manifest.listsPods()) {
            throw new Unsupported("it leads to pods by their addresses; here a Service's selector finds them");
        }
        Manifests.requireName(service.or(() -> endpoints).orElseThrow(), NameRule.DNS_LABEL);
        manifest.spec.ifPresent(spec -> findings.understand(spec, "", FIELDS));
        ExternalAddress address = manifest.selectsPods() ? manifest.pods() : manifest.outside();
        return new Taken(
                name,
                name.as("external"),
                changes -> changes.externalService(name.namespace(), name.name(), address),
                Set.of(),
                WEIGHT,
                isService ? findings.warnings() : List.of(),
                manifest.selectsPods() ? IfRefused.SKIP : IfRefused.FAIL);
    }

    private String type() {
        return spec.flatMap(found -> found.get("type").ifText()).orElse("ClusterIP");
    }

    private boolean isNamed() {
        return type().equals("ExternalName");
    }

    private boolean selectsPods() {
        return !isNamed()
                && spec.filter(found -> found.get("selector").hasContent()).isPresent();
    }

    private boolean listsPods() {
        return inSubsets("addresses").stream()
                .anyMatch(address -> address.get("targetRef").isPresent());
    }

    private List<Tree> offeredPorts() {
        return spec.map(found -> found.get("ports").items()).orElse(List.of());
    }

    private List<Tree> inSubsets(String field) {
        return endpoints.stream()
                .flatMap(object -> object.get("subsets").items().stream())
                .flatMap(subset -> subset.get(field).items().stream())
                .toList();
    }

    private ExternalAddress pods() {
        ExternalAddress address =
                ExternalAddress.ofPods(spec.orElseThrow().get("selector").texts());
        findings.warn("it leads only to pods that run an image on the same node as the pod that connects");
        if (type().matches("NodePort|LoadBalancer")) {
            findings.warn("as a " + type()
                    + " it opens no port outside; give the container a hostPort, or use 'stark pod port-forward'");
        }
        for (Tree port : offeredPorts()) {
            findings.understand(port, "ports.", "name port targetPort protocol nodePort appProtocol");
            int number = port.get("port").number();
            String protocol = port.get("protocol").ifText().orElse("TCP").toLowerCase(Locale.ROOT);
            if (protocol.matches("tcp|udp")) {
                address.mapPort(
                        number, protocol, port.get("targetPort").ifText().orElse(Integer.toString(number)));
            } else {
                findings.warn("port " + number + " is left out, as it is neither TCP nor UDP");
            }
        }
        return address;
    }

    private ExternalAddress outside() {
        Optional<Tree> offered = offeredPorts().stream().findFirst();
        Optional<Integer> asked = offered.map(port -> port.get("port").number());
        Optional<Integer> real = realPort(offered).or(() -> asked);
        if (asked.isPresent() && !asked.equals(real)) {
            findings.warn("no proxy maps port " + asked.get() + " to " + real.orElseThrow()
                    + "; connect to the second, which the pods' variable has");
        }
        if (isNamed()) {
            return ExternalAddress.ofHost(spec.orElseThrow().get("externalName").text())
                    .port(real.orElse(null));
        }
        List<String> ips = inSubsets("addresses").stream()
                .map(found -> found.get("ip").text())
                .distinct()
                .toList();
        return (endpoints.isPresent() ? ExternalAddress.ofIps(ips) : ExternalAddress.asItIs()).port(real.orElse(null));
    }

    /** The Endpoints' port that has the name of the Service's, or else their first, or else the targetPort. */
    private Optional<Integer> realPort(Optional<Tree> offered) {
        Optional<String> name = offered.flatMap(port -> port.get("name").ifText());
        List<Tree> ports = inSubsets("ports");
        return ports.stream()
                .filter(port -> port.get("name").ifText().equals(name))
                .findFirst()
                .or(() -> ports.stream().findFirst())
                .map(port -> port.get("port").number())
                .or(() -> offered.filter(any -> !isNamed())
                        .map(port -> port.get("targetPort"))
                        .filter(port -> port.ifText().orElse("").matches("[0-9]+"))
                        .map(Tree::number));
    }
}
