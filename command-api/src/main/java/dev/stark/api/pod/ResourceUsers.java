package dev.stark.api.pod;

import dev.stark.api.access.Caller;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.state.State;
import dev.stark.domain.state.Table;
import dev.stark.events.command.Refusal;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;

/** The services and pods, in any namespace that the caller sees, that use a pack or a volume. */
public final class ResourceUsers {
    private ResourceUsers() {}

    public static List<String> of(State state, Caller caller, Predicate<PodSpec> uses) {
        List<String> users = new ArrayList<>();
        state.services().forEach("", service -> {
            if (caller.sees(service.getNamespace())
                    && uses.test(service.getSpec().getTemplate())) {
                users.add("service " + Rejections.quote(service.getNamespace() + "/" + service.getName()));
            }
        });
        state.pods().forEach("", pod -> {
            if (caller.sees(pod.getNamespace()) && uses.test(pod.getSpec()) && isUserItself(pod, state, uses)) {
                users.add("pod " + Rejections.quote(pod.getId()));
            }
        });
        return users;
    }

    public static void refuseIfAny(String thing, State state, Caller caller, Predicate<PodSpec> uses) {
        List<String> users = of(state, caller, uses);
        if (!users.isEmpty()) {
            throw Refusal.ofStatus(
                    409,
                    thing + " is used by " + Rejections.some(users) + "; stop that first, or pass --ignore-in-use");
        }
    }

    /** A service's pod that is left from an earlier template may use what the present one does not. */
    private static boolean isUserItself(Pod pod, State state, Predicate<PodSpec> uses) {
        Owner owner = pod.getOwner();
        return owner == null
                ? !PodLifecycle.isFinished(pod)
                : PodLifecycle.isLive(pod)
                        && state.services()
                                .get(Table.key(pod.getNamespace(), owner.getServiceName()))
                                .filter(service -> uses.test(service.getSpec().getTemplate()))
                                .isEmpty();
    }
}
