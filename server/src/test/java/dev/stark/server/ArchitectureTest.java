package dev.stark.server;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretValues;
import dev.stark.events.crypto.SecretCipher;
import java.time.Instant;
import java.util.List;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("dev.stark");
    private static final List<String> TOP_DOWN = Stream.of(
                    "server",
                    "cli",
                    "agent",
                    "client",
                    "api",
                    "injector",
                    "projector",
                    "events",
                    "domain",
                    "protocol",
                    "schemas")
            .map(module -> "dev.stark." + module + "..")
            .toList();

    @Test
    void dependenciesPointDown() {
        for (int i = 1; i < TOP_DOWN.size(); i++) {
            noClasses()
                    .that()
                    .resideInAPackage(TOP_DOWN.get(i))
                    .should()
                    .dependOnClassesThat()
                    .resideInAnyPackage(TOP_DOWN.subList(0, i).toArray(String[]::new))
                    .check(CLASSES);
        }
    }

    @Test
    void theClientSideUsesNoServerPart() {
        noClasses()
                .that()
                .resideInAnyPackage("dev.stark.cli..", "dev.stark.agent..", "dev.stark.client..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage(
                        "dev.stark.api..",
                        "dev.stark.injector..",
                        "dev.stark.projector..",
                        "kafka..",
                        "org.eclipse.jetty..")
                .check(CLASSES);
    }

    @Test
    void theDomainIsPure() {
        noClasses()
                .that()
                .resideInAPackage("dev.stark.domain..")
                .should()
                .dependOnClassesThat()
                .resideInAnyPackage("org.apache.kafka..", "java.net..", "java.nio.file..", "org.eclipse.jetty..")
                .orShould()
                .callMethod(Instant.class, "now")
                .orShould()
                .callMethod(UUID.class, "randomUUID")
                .check(CLASSES);
    }

    @Test
    void theDeciderAndTheProjectorNeverHoldPlaintext() {
        noClasses()
                .that()
                .resideInAnyPackage("dev.stark.api.decider..", "dev.stark.projector..")
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(Plaintext.class, SecretValues.class, SecretCipher.class)
                .check(CLASSES);
    }
}
