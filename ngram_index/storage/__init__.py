"""An index folder: its commit point, snapshots, transactions and merges."""
