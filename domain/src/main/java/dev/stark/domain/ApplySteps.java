package dev.stark.domain;

import static java.util.stream.Collectors.joining;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.Handlers;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.namespace.Namespaces;
import dev.stark.schemas.apply.Applied;
import dev.stark.schemas.apply.Apply;
import dev.stark.schemas.apply.ApplyVolumes;
import dev.stark.schemas.apply.StepResult;
import dev.stark.schemas.external.ExternalServiceCreated;
import dev.stark.schemas.log.Event;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.namespace.NamespaceCreated;
import dev.stark.schemas.pod.PodCreated;
import dev.stark.schemas.secret.SecretCreated;
import dev.stark.schemas.service.ServiceCreated;
import dev.stark.schemas.volume.CreateVolume;
import dev.stark.schemas.volume.VolumeCreated;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;

/** Decides several steps as one command. Every step that is refused is named, so that the caller hears of all at once. */
final class ApplySteps {
    private static final int MOST_NAMED = 20;
    private static final Set<Class<?>> CREATIONS = Set.of(
            NamespaceCreated.class,
            SecretCreated.class,
            ExternalServiceCreated.class,
            ServiceCreated.class,
            PodCreated.class,
            VolumeCreated.class);

    private ApplySteps() {}

    static void register(Handlers on) {
        on.decide(Apply.class, (command, changes) -> apply(command.getSteps(), changes, on));
        on.decide(ApplyVolumes.class, (command, changes) -> apply(command.getSteps(), changes, on));
    }

    private static Verdict apply(List<?> steps, Changes changes, Handlers on) {
        List<StepResult> results = new ArrayList<>();
        List<Rejection> refusals = new ArrayList<>();
        for (Object step : steps) {
            int before = changes.events().size();
            if (on.deciderOf(step).decide(step, changes) instanceof Verdict.Reject reject) {
                // Intake tries a stale command again whole, and without its namespace every later step would fail too.
                if (reject.rejection().getCode() == RejectionCode.STALE
                        || (Namespaces.find(changes).isEmpty() && !(step instanceof CreateVolume))) {
                    return reject;
                }
                refusals.add(Rejections.of(
                        reject.rejection().getCode(),
                        CommandSubjects.of(step) + ": " + reject.rejection().getMessage()));
            }
            results.add(
                    resultOf(changes.events().subList(before, changes.events().size())));
        }
        if (refusals.isEmpty()) {
            return Verdict.accept(new Applied(results));
        }
        String message =
                refusals.stream().limit(MOST_NAMED).map(Rejection::getMessage).collect(joining("; "));
        return Verdict.reject(refusals.get(0).getCode(), message);
    }

    private static StepResult resultOf(List<Event> events) {
        if (events.isEmpty()) {
            return StepResult.UNCHANGED;
        }
        return CREATIONS.contains(events.get(0).getBody().getClass()) ? StepResult.CREATED : StepResult.CONFIGURED;
    }
}
