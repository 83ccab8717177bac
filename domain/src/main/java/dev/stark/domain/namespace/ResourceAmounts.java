package dev.stark.domain.namespace;

import dev.stark.domain.decision.Changes;
import dev.stark.domain.decision.Rejections;
import dev.stark.domain.state.Table;
import dev.stark.schemas.log.Rejection;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.namespace.Namespace;
import dev.stark.schemas.namespace.Quota;
import dev.stark.schemas.namespace.Resources;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Arithmetic on cpu, memory and pod counts. */
public final class ResourceAmounts {
    /** Far past any machine, and small enough that no sum overflows. */
    public static final long MAX = Integer.MAX_VALUE;

    private ResourceAmounts() {}

    public static Resources none() {
        return new Resources(0L, 0L, 0L);
    }

    public static Resources plus(Resources a, Resources b) {
        return new Resources(a.getCpu() + b.getCpu(), a.getMemory() + b.getMemory(), a.getPods() + b.getPods());
    }

    public static Resources minus(Resources a, Resources b) {
        return new Resources(a.getCpu() - b.getCpu(), a.getMemory() - b.getMemory(), a.getPods() - b.getPods());
    }

    public static boolean fits(Resources wanted, Resources free) {
        return wanted.getCpu() <= free.getCpu()
                && wanted.getMemory() <= free.getMemory()
                && wanted.getPods() <= free.getPods();
    }

    /** Empty if the namespace's quota has room for this much more. */
    public static Optional<Rejection> checkQuota(Resources more, Changes changes) {
        return checkQuota(more, changes.state().namespaces().require(Table.key(changes.stream())));
    }

    public static Optional<Rejection> checkQuota(Resources more, Namespace namespace) {
        Resources total = plus(namespace.getUsed(), more);
        Quota quota = namespace.getQuota();
        return past(total.getPods(), quota.getMaxPods(), "pods")
                .or(() -> past(total.getCpu(), quota.getMaxCpu(), "millicores"))
                .or(() -> past(total.getMemory(), quota.getMaxMemory(), "MB of memory"))
                .map(limit -> Rejections.of(
                        RejectionCode.CONFLICT,
                        "the quota of namespace %s allows %s; stop other pods or ask for less"
                                .formatted(Rejections.quote(namespace.getName()), limit)));
    }

    private static Optional<String> past(long total, @Nullable Long max, String unit) {
        return max != null && total > max ? Optional.of(max + " " + unit) : Optional.empty();
    }
}
