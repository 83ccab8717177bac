package dev.stark.server.application;

import dev.stark.cli.shell.Verb;
import dev.stark.server.config.ServerConfig;
import dev.stark.server.config.ServerOptions;
import dev.stark.server.http.ServerCertificate;
import java.io.IOException;
import java.nio.file.Path;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
        name = "check",
        description = "Check a server's configuration file and its certificate, without starting or changing anything.",
        footer = {"  stark check /etc/stark/config.yml", "  stark check /etc/stark/config.yml --roles api"})
public final class CheckCommand extends Verb {
    @Parameters(paramLabel = "CONFIG", description = "A YAML file of settings. The options below win over it.")
    private Path configFile = Path.of("");

    @Mixin
    private ServerOptions options = new ServerOptions();

    @Override
    protected void run() throws IOException {
        ServerConfig config = ServerConfig.read(configFile, terminal().env());
        options.over(config, terminal());
        ServerCertificate.given(config.tls());
        terminal().print(configFile + " is valid.");
    }
}
