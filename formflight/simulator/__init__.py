"""The chief's track, the two engines and the closed loop."""
