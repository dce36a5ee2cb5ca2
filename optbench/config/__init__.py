"""From a YAML file to a Study, with every fault found before any run starts."""
