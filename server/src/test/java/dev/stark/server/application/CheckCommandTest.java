package dev.stark.server.application;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.stark.cli.StarkCli;
import dev.stark.cli.shell.ServerExtensions;
import dev.stark.cli.shell.Terminal;
import dev.stark.server.harness.Result;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CheckCommandTest {
    @TempDir
    Path home;

    @Test
    void aValidFileNeedsNoMasterKeyAndNothingIsCreated() throws IOException {
        String yaml = """
                dataDir: data
                tls: {}
                adminPort: 7879
                backup: {directory: backups}
                logging:
                  loggers: {dev.stark.api: debug}
                  appenders: [{type: file, currentLogFilename: server.log, archive: false}]
                """;
        assertThat(check(yaml).ok()).contains("config.yml is valid");
        assertThat(home.toFile().list()).containsExactly("config.yml");
    }

    @ParameterizedTest
    @CsvSource(delimiter = '|', textBlock = """
            prot: 1                           | 1 | prot is not a setting
            nodeTimeout: soon                 | 1 | nodeTimeout: write a number
            tls: {certificate: a.crt, key: k} | 1 | a.crt
            port: 0                           | 2 | from 1 to 65535
            adminPort: 7878                   | 2 | not the server's own port
            roles: [api]                      | 2 | needs every role
            advertise: https://example.test   | 2 | starts with http://
            backup: {keep: 3}                 | 2 | need a directory
            """)
    void whatWouldStopTheServerIsReportedWithTheServersExitCode(String yaml, int code, String cause)
            throws IOException {
        assertThat(check(yaml).fails(code)).contains(cause);
    }

    @Test
    void optionsWinOverTheFileAsTheyDoForTheServer() throws IOException {
        check("adminPort: 7878", "--port", "7000").ok();
    }

    private Result check(String yaml, String... options) throws IOException {
        Path file = Files.writeString(home.resolve("config.yml"), yaml);
        ByteArrayOutputStream out = new ByteArrayOutputStream();
        ByteArrayOutputStream err = new ByteArrayOutputStream();
        int code = StarkCli.run(
                Terminal.of(InputStream.nullInputStream(), out, err, Map.of("HOME", home.toString())),
                new ServerExtensions(List.of(CheckCommand.class), null),
                Stream.concat(Stream.of("check", file.toString()), Stream.of(options))
                        .toArray(String[]::new));
        return new Result(code, out.toString(UTF_8), err.toString(UTF_8));
    }
}
