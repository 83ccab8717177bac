package dev.stark.agent.pod;

import dev.stark.agent.link.Reports;
import dev.stark.agent.process.Launcher;
import java.nio.file.Path;

/** What the pods of a node share. */
public record Machine(Launcher launcher, Path runtimeDirectory, PodNotes notes, Reports reports) {}
