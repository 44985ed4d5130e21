format: 1
name: acme
version: 1.0.0
opt_in: true
