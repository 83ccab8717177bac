package dev.stark.cli.manifest;

import dev.stark.cli.input.Tree;
import dev.stark.client.ExternalAddress;
import dev.stark.domain.input.NameRule;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** A {@code Service} that stands for something outside, and its {@code Endpoints}. The two are one external service here. */
final class ServiceManifest {
    private static final int WEIGHT = 2048;

    private ServiceManifest() {}

    static ManifestObject read(ManifestObject.Name name, Optional<Tree> service, Optional<Tree> endpoints) {
        Optional<Tree> spec = service.map(object -> object.get("spec"));
        boolean named = spec.flatMap(found -> found.get("type").ifText())
                .filter("ExternalName"::equals)
                .isPresent();
        List<Tree> subsets =
                endpoints.map(object -> object.get("subsets").items()).orElse(List.of());
        List<Tree> addresses = subsets.stream()
                .flatMap(subset -> subset.get("addresses").items().stream())
                .toList();
        if (!named
                && (spec.filter(found -> found.get("selector").hasContent()).isPresent()
                        || addresses.stream()
                                .anyMatch(address -> address.get("targetRef").isPresent()))) {
            throw new ManifestObject.Unsupported("it leads to pods, which here listen on their node's own ports");
        }
        if (named && name.kind().equals("endpoints")) {
            throw new ManifestObject.Unsupported("its Service has an external name");
        }
        Manifests.requireName(service.or(() -> endpoints).orElseThrow(), NameRule.DNS_LABEL);
        List<Tree> offered = spec.map(found -> found.get("ports").items()).orElse(List.of());
        Optional<Integer> asked =
                offered.stream().findFirst().map(port -> port.get("port").number());
        Optional<Integer> real = subsets.stream()
                .flatMap(subset -> subset.get("ports").items().stream())
                .findFirst()
                .map(port -> port.get("port").number())
                .or(() -> offered.stream()
                        .findFirst()
                        .filter(any -> !named)
                        .map(port -> port.get("targetPort"))
                        .filter(port -> port.ifText().orElse("").matches("[0-9]+"))
                        .map(Tree::number))
                .or(() -> asked);
        List<String> warnings = name.kind().equals("service") && asked.isPresent() && !asked.equals(real)
                ? List.of("no proxy maps port " + asked.get() + " to " + real.orElseThrow()
                        + "; connect to the second, which the pods' variable has")
                : List.of();
        ExternalAddress address;
        if (named) {
            address = ExternalAddress.ofHost(
                    spec.orElseThrow().get("externalName").text());
        } else if (endpoints.isPresent()) {
            address = ExternalAddress.ofIps(addresses.stream()
                    .map(found -> found.get("ip").text())
                    .distinct()
                    .toList());
        } else {
            address = ExternalAddress.asItIs();
        }
        address.port(real.orElse(null));
        return new ManifestObject.Taken(
                name,
                name.as("external"),
                changes -> changes.externalService(name.namespace(), name.name(), address),
                Set.of(),
                WEIGHT,
                warnings);
    }
}
