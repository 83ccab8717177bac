package dev.stark.domain.volume;

import static dev.stark.domain.Scenario.adjustService;
import static dev.stark.domain.Scenario.putService;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.Scenario;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStopRequested;
import dev.stark.schemas.pod.VolumeMount;
import dev.stark.schemas.service.CreateService;
import dev.stark.schemas.service.DeleteService;
import java.util.List;
import org.junit.jupiter.api.Test;

class VolumesTest {
    private final Scenario given = new Scenario();
    private final Candidate node = Scenario.node("a", 9);

    private static PodSpec mounting(boolean own, boolean exclusive) {
        PodSpec spec = Scenario.spec();
        spec.setMounts(List.of(new VolumeMount("data", "/data", own, exclusive, null, null, null, false)));
        return spec;
    }

    @Test
    void aServiceOnAnExclusiveVolumeHasOneReplica() {
        given.reject(Scenario.createService("db", 2, mounting(false, true), node), RejectionCode.CONFLICT);
        CreateService one = Scenario.createService("db", 1, mounting(false, true), node);
        given.accept(one);

        given.reject(adjustService(one.getService(), 2, null, List.of(node)), RejectionCode.CONFLICT);
        given.reject(putService("db", 2, mounting(false, true), List.of(node)), RejectionCode.CONFLICT);
    }

    @Test
    void applyingAServiceOfTheFirstFormatAgainReplacesNoPod() {
        given.accept(Scenario.createService("db", 1, mounting(false, false), node));

        assertThat(given.accept(putService("db", 1, mounting(true, false), List.of(node))))
                .isEmpty();
    }

    @Test
    void aPodIsStoppedWithItsOwnGracePeriod() {
        PodSpec spec = mounting(false, false);
        spec.getLifecycle().setGraceSeconds(120);
        CreateService service = Scenario.createService("db", 1, spec, node);
        given.accept(service);

        assertThat(given.when(new DeleteService(service.getService()))
                        .events()
                        .get(0)
                        .getBody())
                .isInstanceOfSatisfying(
                        PodStopRequested.class,
                        stop -> assertThat(stop.getGraceSeconds()).isEqualTo(120));
    }
}
