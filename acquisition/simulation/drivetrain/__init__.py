"""The MM82 wind turbine's drivetrain as a dynamic model, solved over the main shaft's angle."""

from acquisition.simulation.drivetrain.sensors import generators as generators
