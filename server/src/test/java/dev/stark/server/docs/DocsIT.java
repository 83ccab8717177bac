package dev.stark.server.docs;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.server.harness.SharedDev;
import dev.stark.server.harness.Tools;
import dev.stark.server.harness.User;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/** Runs the manual's examples as a reader would, and compares what they print with what the pages show. */
@Tag("slow")
class DocsIT {
    private static final String EXPORT =
            "{apiVersion: v1, kind: List, items: [{kind: Secret, metadata: {name: orders-db, namespace: shop}, data: {DB_USER: b3JkZXJz}}]}";

    private static final List<String> ON_OWN_DEV = List.of(
            "docs/tutorial.md",
            "docs/how-to/run-a-database.md",
            "docs/how-to/rotate-a-certificate.md",
            "docs/how-to/get-a-value-back.md");
    private static final String INSTALL = "docs/how-to/install.md";
    private static final String MASTER_KEY = "docs/how-to/rotate-the-master-key.md";
    private static final String BACK_UP = "docs/how-to/back-up-and-restore.md";
    private static final String RECOVER = "docs/how-to/recover-a-damaged-log.md";
    private static final String UPGRADE = "docs/how-to/upgrade.md";

    @AutoClose
    private final User reader = new User();

    /** The examples take the working directory for a checkout. */
    @BeforeEach
    void standInForACheckout() throws IOException {
        Files.createSymbolicLink(reader.home.resolve("stark"), User.installed().resolve("bin/stark"));
        Files.createSymbolicLink(
                reader.home.resolve("examples"), User.installed().resolve("examples"));
    }

    /** Takes every page that no other test here does, so the examples of a new page are run too. */
    @Test
    void theReadmeAndTheShortExamplesWorkOnTheSharedServer() throws IOException {
        List<String> pages = new ArrayList<>(Manual.pages());
        pages.removeAll(ON_OWN_DEV);
        pages.removeAll(List.of(INSTALL, MASTER_KEY, BACK_UP, RECOVER, UPGRADE));
        SharedDev dev = SharedDev.get();
        String namespace = dev.newNamespace();
        reader.cliWithInput(
                        dev.api().token().getBytes(UTF_8),
                        "login --url " + dev.api().url())
                .ok();
        reader.cli("namespace use " + namespace).ok();

        try (Shell shell = Shell.open(
                reader,
                commands -> commands.replaceAll("(?m)^(\\./stark dev|mvn) .*\n", "")
                        .replace("worker-1", "local")
                        .replace("\"default\"", "\"" + namespace + "\"")
                        .replace("http://127.0.0.1:7878", dev.api().url())
                        .replace("~/.stark/dev", dev.data().toString())
                        .replace("/etc/stark", dev.data().toString()))) {
            shell.type("PATH=$PWD:$PATH; kubectl() { echo '" + EXPORT + "'; }");
            StringBuilder printed = new StringBuilder();
            for (String page : pages) {
                printed.append(shell.follow(page));
            }

            assertThat(printed)
                    .contains(
                            "user admin",
                            "3 retries, and a key of 14 characters",
                            "secret/orders-db configured",
                            "namespace/shop deleted",
                            "are whole",
                            "\"success\":true");
        } finally {
            dev.user()
                    .cli("namespace delete --force --ignore-in-use " + namespace)
                    .ok();
        }
    }

    @Test
    void theTutorialAndThePagesThatBuildOnItWorkUnchanged() throws IOException {
        Tools.require("pg_ctlcluster");
        Tools.require("nginx");
        try (Shell shell = Shell.isolated(reader, commands -> commands)) {
            for (String page : ON_OWN_DEV) {
                shell.follow(page);
            }

            assertThat(reader.home.resolve("orders.sql")).content().contains("CREATE TABLE public.orders", "tea");
        }
    }

    /** The upgrade is to the same build; {@code UpgradeIT} has the one from an earlier release. */
    @Test
    void aServerIsInstalledUpgradedRekeyedRestoredAndRecovered() throws IOException {
        Files.createSymbolicLink(
                reader.home.resolve("stark-0.1.0.tar.gz"), Path.of(System.getProperty("stark.archive")));
        try (Shell shell = machineWithSystemd()) {
            shell.follow(INSTALL);
            shell.type("stark secret create in-the-backup --from-literal a=older");
            shell.follow(UPGRADE);
            shell.follow(MASTER_KEY);
            shell.follow(BACK_UP);
            shell.type("stark secret create after-the-backup --from-literal b=newer");
            damageTheEventWith("in-the-backup");
            shell.type("stark backup finds-the-damage.backup    # exits with 6");
            shell.follow(RECOVER);

            assertThat(shell.type("stark run -s in-the-backup -s after-the-backup -- printenv A B"))
                    .contains("older\nnewer");
        }
    }

    /** Its system directories are under the reader's home, and a script stands in for the commands that need root. */
    private Shell machineWithSystemd() throws IOException {
        Shell shell = Shell.isolated(
                reader, commands -> commands.replaceAll("(?<=[ =])/(opt|etc|var)\\b", reader.home + "/$1"));
        try (InputStream script = DocsIT.class.getResourceAsStream("systemd.sh")) {
            Files.copy(script, reader.home.resolve("systemd.sh"));
        }
        shell.type(". ./systemd.sh");
        return shell;
    }

    private void damageTheEventWith(String text) throws IOException {
        Path segment = reader.home.resolve("var/lib/stark/kafka/stark.events-0/00000000000000000000.log");
        try (FileChannel file = FileChannel.open(segment, StandardOpenOption.WRITE)) {
            file.write(
                    ByteBuffer.wrap(new byte[] {'!'}),
                    Files.readString(segment, ISO_8859_1).indexOf(text));
        }
    }
}
