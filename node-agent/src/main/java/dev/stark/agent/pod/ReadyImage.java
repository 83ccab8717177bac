package dev.stark.agent.pod;

import dev.stark.agent.image.PodEnclosure;
import dev.stark.agent.image.PreparedImage;

/** All that a container with an image has to wait for before it can start. */
record ReadyImage(PreparedImage image, PodEnclosure enclosure) {}
