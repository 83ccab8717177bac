package dev.stark.api.external;

import static java.util.Objects.requireNonNullElse;

import dev.stark.domain.external.ExternalServices;
import dev.stark.domain.input.Faults;
import dev.stark.events.command.Refusal;
import dev.stark.schemas.external.ExternalTarget;
import dev.stark.schemas.external.PutExternalService;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The body that creates or replaces an external service. */
public record ExternalRequest(
        @Nullable String name,
        @Nullable String namespace,
        @Nullable String externalName,
        @Nullable List<String> addresses,
        @Nullable Integer port) {
    /** @throws Refusal with all the faults so far */
    public PutExternalService command(String checkedName, @Nullable Boolean exists, Faults faults) {
        ExternalTarget target =
                new ExternalTarget(checkedName, externalName, requireNonNullElse(addresses, List.of()), port);
        boolean nowhere = externalName == null && addresses == null;
        ExternalServices.check(target, faults);
        if (nowhere && exists != null) {
            faults.required("externalName", "is required, unless there are addresses");
        }
        Refusal.ifAny(faults);
        return new PutExternalService(target, exists, nowhere);
    }
}
