package dev.stark.api.external;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.external.ExternalServices;
import dev.stark.domain.input.Faults;
import dev.stark.domain.input.NameRule;
import dev.stark.events.command.Refusal;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.external.PortMapping;
import dev.stark.schemas.external.PutExternalService;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The body that creates or replaces an external service. */
public record ExternalRequest(
        @Nullable String name,
        @Nullable String namespace,
        @Nullable String externalName,
        @Nullable List<String> addresses,
        @Nullable Integer port,
        @Nullable Map<String, String> selector,
        @Nullable List<Mapping> ports) {
    /** @param targetPort a number or the name of a container's port; the port itself if left out */
    public record Mapping(
            int port, @Nullable String protocol, @Nullable String targetPort) {
        PortMapping parse(Faults faults) {
            if (protocol != null && !protocol.matches("tcp|udp")) {
                faults.invalid("ports.protocol", "must be one of tcp, udp");
            }
            return new PortMapping(
                    port, "udp".equals(protocol), requireNonNullElse(targetPort, Integer.toString(port)));
        }
    }

    /** @throws Refusal with all the faults so far */
    public PutExternalService command(String checkedName, @Nullable Boolean exists, Faults faults) {
        ExternalTarget target = new ExternalTarget(
                checkedName,
                externalName,
                requireNonNullElse(addresses, List.of()),
                port,
                NameRule.checkLabels("selector", selector, faults),
                requireNonNullElse(ports, List.<Mapping>of()).stream()
                        .map(mapping -> mapping.parse(faults))
                        .toList());
        boolean nowhere = externalName == null
                && addresses == null
                && target.getSelector().isEmpty();
        ExternalServices.check(target, faults);
        if (nowhere && exists != null) {
            faults.required("externalName", "is required, unless there are addresses or a selector");
        }
        Refusal.ifAny(faults);
        return new PutExternalService(target, exists, nowhere);
    }
}
