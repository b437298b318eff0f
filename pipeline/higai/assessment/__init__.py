"""An assessment, stage by stage: `prepare`, `assess`, its consequences, and `write`. `run` and `check` chain them."""
