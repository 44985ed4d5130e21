# Redacts every type but names and IP addresses; Citadel runs at medium and acts by severity.
version: 1
