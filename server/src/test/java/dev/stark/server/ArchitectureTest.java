package dev.stark.server;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SlicesRuleDefinition;
import dev.stark.crypto.SecretCipher;
import dev.stark.domain.secret.Plaintext;
import dev.stark.domain.secret.SecretValues;
import dev.stark.server.harness.Tools;
import java.io.IOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
    private static final JavaClasses CLASSES = new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .withImportOption(location -> !location.contains("-tests.jar"))
            .importPackages("dev.stark");
    private static final List<String> TOP_DOWN = Stream.of(
                    "server",
                    "cli",
                    "agent",
                    "client",
                    "api",
                    "gateway",
                    "decider",
                    "injector",
                    "projector",
                    "events",
                    "crypto",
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
    void packagesFormNoCycle() {
        SlicesRuleDefinition.slices()
                .matching("dev.stark.(**)")
                .should()
                .beFreeOfCycles()
                .check(CLASSES);
    }

    @Test
    void noModuleHasAQuarterOfTheProductsLines() throws IOException {
        Map<String, Integer> lines = new TreeMap<>();
        try (DirectoryStream<Path> folders = Files.newDirectoryStream(Path.of(".."))) {
            for (Path module : folders) {
                Path sources = module.resolve("src/main/java");
                if (Files.isDirectory(sources) && !module.endsWith("bench")) {
                    for (Path source : Tools.files(sources)) {
                        lines.merge(
                                module.getFileName().toString(),
                                Files.readAllLines(source).size(),
                                Integer::sum);
                    }
                }
            }
        }
        int total = lines.values().stream().mapToInt(Integer::intValue).sum();

        assertThat(lines)
                .hasSameSizeAs(TOP_DOWN)
                .allSatisfy((module, count) -> assertThat(count)
                        .as("lines of %s, of %d", module, total)
                        .isLessThan(total / 4));
    }

    @Test
    void cryptoKnowsNothingOfKafka() {
        noClasses()
                .that()
                .resideInAPackage("dev.stark.crypto..")
                .should()
                .dependOnClassesThat()
                .resideInAPackage("org.apache.kafka..")
                .check(CLASSES);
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
                        "dev.stark.gateway..",
                        "dev.stark.decider..",
                        "dev.stark.injector..",
                        "dev.stark.projector..",
                        "kafka..",
                        "org.eclipse.jetty..",
                        "io.dropwizard..",
                        "com.codahale..")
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
                .resideInAnyPackage("dev.stark.decider..", "dev.stark.projector..")
                .should()
                .dependOnClassesThat()
                .belongToAnyOf(Plaintext.class, SecretValues.class, SecretCipher.class)
                .check(CLASSES);
    }
}
