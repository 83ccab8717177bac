package dev.stark.cli.pod;

import dev.stark.cli.shell.KeyValueOptions;
import dev.stark.client.SecretDirectory;
import dev.stark.client.Workload;
import java.util.ArrayList;
import java.util.List;
import picocli.CommandLine.Option;

/** What a pod is given: secrets, ConfigMaps, variables and directories. */
final class InputOptions {
    @Option(
            names = {"-s", "--secret"},
            paramLabel = "NAME",
            order = 10,
            description = "A secret, injected as it says itself.")
    private List<String> secrets = new ArrayList<>();

    @Option(
            names = "--secret-env",
            paramLabel = "VAR=SECRET:KEY",
            order = 11,
            description = "One key of a secret, as this variable.")
    private List<String> secretVariables = new ArrayList<>();

    @Option(
            names = "--secret-mount",
            paramLabel = "SECRET:DIR",
            order = 12,
            description = "A secret's keys, as files in this directory.")
    private List<String> secretMounts = new ArrayList<>();

    @Option(
            names = "--pull-secret",
            paramLabel = "NAME",
            order = 13,
            description =
                    "A docker-registry secret, to pull the image with. Without one, a config.json under $DOCKER_CONFIG.")
    private List<String> pullSecrets = new ArrayList<>();

    @Option(
            names = {"-e", "--env"},
            paramLabel = "VAR=VALUE",
            order = 14,
            description = "A variable that is not secret.")
    private List<String> variables = new ArrayList<>();

    @Option(
            names = {"-v", "--volume"},
            paramLabel = "NAME:DIR",
            order = 15,
            description = "A volume of the node given with --node.")
    private List<String> volumes = new ArrayList<>();

    @Option(
            names = "--empty-dir",
            paramLabel = "DIR",
            order = 16,
            description = "A writable directory that lasts as long as the pod.")
    private List<String> emptyDirs = new ArrayList<>();

    @Option(names = "--config-map", paramLabel = "NAME", order = 17, description = "A ConfigMap's keys, as variables.")
    private List<String> configMaps = new ArrayList<>();

    @Option(
            names = "--config-env",
            paramLabel = "VAR=NAME:KEY",
            order = 18,
            description = "One key of a ConfigMap, as this variable.")
    private List<String> configVariables = new ArrayList<>();

    @Option(
            names = "--config-mount",
            paramLabel = "NAME[/KEY]:PATH",
            order = 19,
            description = "A ConfigMap's keys, as files in this directory; or one key, as this file.")
    private List<String> configMounts = new ArrayList<>();

    void applyTo(Workload workload) {
        addConfigMaps(workload);
        secrets.forEach(workload::secret);
        KeyValueOptions.parse("--secret-env", secretVariables, "=", "VAR=SECRET:KEY")
                .forEach((variable, source) -> KeyValueOptions.each(
                        "--secret-env",
                        List.of(source),
                        ":",
                        "VAR=SECRET:KEY",
                        (secret, key) -> workload.secretVariable(variable, secret, key)));
        KeyValueOptions.each("--secret-mount", secretMounts, ":", "SECRET:DIR", workload::secretFiles);
        pullSecrets.forEach(workload::pullSecret);
        KeyValueOptions.parse("--env", variables, "=", "VAR=VALUE").forEach(workload::variable);
        KeyValueOptions.each("--volume", volumes, ":", "NAME:DIR", workload::volume);
        emptyDirs.forEach(workload::emptyDir);
    }

    private void addConfigMaps(Workload workload) {
        configMaps.forEach(name -> workload.configVariables(name, "", false));
        KeyValueOptions.parse("--config-env", configVariables, "=", "VAR=NAME:KEY")
                .forEach((variable, source) -> KeyValueOptions.each(
                        "--config-env",
                        List.of(source),
                        ":",
                        "VAR=NAME:KEY",
                        (name, key) -> workload.configVariable(variable, name, key, false)));
        KeyValueOptions.each("--config-mount", configMounts, ":", "NAME[/KEY]:PATH", (source, path) -> {
            String[] parts = source.split("/", 2);
            SecretDirectory files = SecretDirectory.ofConfigMap(parts[0], path);
            workload.secretFiles(parts.length == 2 ? files.subPath(parts[1]) : files);
        });
    }
}
