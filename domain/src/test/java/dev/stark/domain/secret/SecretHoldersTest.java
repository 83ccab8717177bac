package dev.stark.domain.secret;

import static dev.stark.domain.Scenario.adjustService;
import static dev.stark.domain.Scenario.createSecret;
import static dev.stark.domain.Scenario.createService;
import static dev.stark.domain.Scenario.files;
import static dev.stark.domain.Scenario.key;
import static dev.stark.domain.Scenario.node;
import static dev.stark.domain.Scenario.putService;
import static dev.stark.domain.Scenario.spec;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.domain.Scenario;
import dev.stark.domain.decision.Verdict;
import dev.stark.domain.pod.PodLifecycle;
import dev.stark.domain.pod.RollingRestarts;
import dev.stark.domain.service.Services;
import dev.stark.domain.state.Table;
import dev.stark.schemas.apply.Apply;
import dev.stark.schemas.log.ActorKind;
import dev.stark.schemas.log.RejectionCode;
import dev.stark.schemas.pod.AbandonPod;
import dev.stark.schemas.pod.Candidate;
import dev.stark.schemas.pod.CreatePod;
import dev.stark.schemas.pod.Owner;
import dev.stark.schemas.pod.PlacePod;
import dev.stark.schemas.pod.Pod;
import dev.stark.schemas.pod.PodSpec;
import dev.stark.schemas.pod.PodStatus;
import dev.stark.schemas.pod.RemovePod;
import dev.stark.schemas.pod.StopPod;
import dev.stark.schemas.secret.DeleteSecret;
import dev.stark.schemas.secret.DestroySecretVersion;
import dev.stark.schemas.secret.Secret;
import dev.stark.schemas.service.DeleteService;
import dev.stark.schemas.service.PutService;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import org.junit.jupiter.api.Test;

class SecretHoldersTest {
    private static final String ALL = Table.key("default");
    private static final List<String> SECRETS = List.of("aa", "bb", "cc");
    private static final List<Candidate> NODES = List.of(node("one", 100), node("two", 100));

    @Test
    void thePodOfAPausedServiceKeepsItsSecretInUseUntilItIsReplacedAndHoldsItUntilItEnds() {
        Scenario given = pausedWithAPodOn(spec("aa"));
        Pod pod = given.pods().get(0);
        given.accept(put("app", spec("bb")));

        assertThat(holders(given, "aa")).containsExactly(pod.getId());
        assertThat(holders(given, "bb")).isEmpty();
        assertThat(given.reject(delete("aa", false), RejectionCode.CONFLICT).getMessage())
                .contains(pod.getId().toString(), "of service \"app\"", "resume");

        given.accept(adjustService(ownerOf(given), null, false, NODES));
        assertThat(holders(given, "aa")).containsExactly(pod.getId());
        given.report(pod, PodStatus.STOPPED);
        assertThat(holders(given, "aa")).isEmpty();
        given.accept(delete("aa", false));
    }

    @Test
    void anUpdateMayBreakAnOutdatedPodOnlyTogetherWithItsTemplate() {
        Scenario given = pausedWithAPodOn(spec("aa", "bb"));
        given.accept(put("app", spec("aa")));
        assertThat(given.reject(given.updateSecret("aa", files("/bb"), key("k")), RejectionCode.MOUNT_PATH_CONFLICT)
                        .getMessage())
                .contains("would break pod");

        given.accept(new Apply(List.of(given.updateSecret("aa", files("/bb"), key("k")), put("app", spec("cc")))));
        given.accept(given.updateSecret("aa", files("/bb"), key("other")));
    }

    @Property(seed = "13", tries = 200)
    @net.jqwik.api.Tag("slow")
    void andSoAfterManyMoreHistories(@ForAll long seed) {
        afterAnyHistoryTheHoldersAreThePodsThatNodesMayRunAndOnlyASecretThatNobodyNeedsCanBeDeleted(seed);
    }

    /** The model is the nodes' side: a placed pod has its secrets until its node has been heard to end it. */
    @Property(seed = "14", tries = 20)
    void afterAnyHistoryTheHoldersAreThePodsThatNodesMayRunAndOnlyASecretThatNobodyNeedsCanBeDeleted(
            @ForAll long seed) {
        Random random = new Random(seed);
        Scenario given = new Scenario();
        Set<UUID> ended = new HashSet<>();
        SECRETS.forEach(name -> given.accept(createSecret(name, files("/" + name), key("k"))));
        for (int step = 0; step < 80; step++) {
            given.now = given.now.plusSeconds(1);
            switch (random.nextInt(5)) {
                case 0 -> changeASecret(given, random);
                case 1, 2 -> changeAService(given, random);
                default -> changeAPod(given, random, ended);
            }
            List<Pod> pods = given.pods();
            for (Secret secret : given.state.secrets().list(ALL)) {
                List<Pod> naming = pods.stream()
                        .filter(pod -> names(pod.getSpec(), secret))
                        .toList();
                assertThat(holders(given, secret.getName()))
                        .as("holders of %s after step %d", secret.getName(), step)
                        .containsExactlyInAnyOrderElementsOf(naming.stream()
                                .filter(pod -> pod.getPlacement() != null && !ended.contains(pod.getId()))
                                .map(Pod::getId)
                                .toList());
                boolean needed = naming.stream().anyMatch(PodLifecycle::isLive)
                        || given.state.services().list(ALL).stream()
                                .anyMatch(service -> names(service.getSpec().getTemplate(), secret));
                assertThat(given.rehearse(delete(secret.getName(), false)).verdict() instanceof Verdict.Reject)
                        .as("%s is protected after step %d", secret.getName(), step)
                        .isEqualTo(needed);
            }
        }
    }

    private static void changeASecret(Scenario given, Random random) {
        String name = SECRETS.get(random.nextInt(SECRETS.size()));
        if (given.state.secrets().get(ALL + Table.key(name)).isEmpty()) {
            given.accept(createSecret(name, files("/" + name), key("k")));
            return;
        }
        switch (random.nextInt(4)) {
            case 0 -> given.when(delete(name, random.nextBoolean()));
            case 1 -> given.when(new DestroySecretVersion(name, 1 + random.nextInt(3)));
            default -> {
                // Often enough to push old versions out.
                for (int i = random.nextInt(8); i >= 0; i--) {
                    given.accept(given.updateSecret(name, files("/" + name), key("k")));
                }
            }
        }
    }

    private static void changeAService(Scenario given, Random random) {
        List<Candidate> nodes = NODES.subList(0, random.nextInt(3));
        Optional<Owner> service = any(given.state.services().list(ALL), random).map(Services::ownerOf);
        int choice = random.nextInt(8);
        given.when(
                service.isEmpty() || choice < 3
                        ? putService("app" + random.nextInt(2), random.nextInt(4), anySpec(random), nodes)
                        : switch (choice) {
                            case 3 -> new DeleteService(service.get());
                            case 4 -> adjustService(service.get(), random.nextInt(4), null, nodes);
                            default -> adjustService(service.get(), null, random.nextBoolean(), nodes);
                        });
    }

    private static void changeAPod(Scenario given, Random random, Set<UUID> ended) {
        Pod pod = any(given.pods(), random).orElse(null);
        int choice = random.nextInt(10);
        if (pod == null || choice == 0) {
            given.when(new CreatePod(
                    new UUID(0, random.nextLong()), anySpec(random), NODES.subList(0, random.nextInt(3))));
        } else if (choice == 1) {
            given.accept(new StopPod(pod.getId(), random.nextBoolean()));
        } else if (choice == 2) {
            given.accept(new AbandonPod(pod.getId(), "silent", pod.getOwner() == null));
        } else if (choice == 3) {
            given.accept(new RemovePod(pod.getId()));
        } else if (pod.getPlacement() == null) {
            given.accept(new PlacePod(pod.getId(), NODES));
        } else if (choice == 4) {
            given.reporter = ActorKind.SYSTEM;
            given.accept(RollingRestarts.standAside(pod));
            given.reporter = ActorKind.NODE;
        } else if (choice < 7) {
            given.report(pod, random.nextBoolean() ? PodStatus.STOPPED : PodStatus.FAILED);
            ended.add(pod.getId());
        } else {
            given.report(pod, PodStatus.RUNNING);
        }
    }

    private static Scenario pausedWithAPodOn(PodSpec template) {
        Scenario given = new Scenario();
        SECRETS.forEach(name -> given.accept(createSecret(name, files("/" + name), key("k"))));
        given.accept(createService("app", 1, template, NODES.get(0)));
        given.accept(adjustService(ownerOf(given), null, true, NODES));
        return given;
    }

    private static Owner ownerOf(Scenario given) {
        return Services.ownerOf(given.state.services().list(ALL).get(0));
    }

    private static PutService put(String name, PodSpec template) {
        return putService(name, null, template, NODES);
    }

    private static DeleteSecret delete(String name, boolean ignoreInUse) {
        return new DeleteSecret(name, ignoreInUse, null);
    }

    private static List<UUID> holders(Scenario given, String name) {
        return SecretHolders.of(given.state.secrets().require(ALL + Table.key(name)), given.state).stream()
                .map(Pod::getId)
                .toList();
    }

    private static boolean names(PodSpec spec, Secret secret) {
        return spec.getSecrets().stream()
                .anyMatch(binding -> binding.getSecret().equals(secret.getName()));
    }

    private static PodSpec anySpec(Random random) {
        PodSpec spec =
                spec(SECRETS.stream().filter(name -> random.nextBoolean()).toArray(String[]::new));
        spec.getSecrets().forEach(binding -> binding.setOptional(random.nextInt(4) == 0));
        return spec;
    }

    private static <T> Optional<T> any(List<T> all, Random random) {
        return all.isEmpty() ? Optional.empty() : Optional.of(all.get(random.nextInt(all.size())));
    }
}
