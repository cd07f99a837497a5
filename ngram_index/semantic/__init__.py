"""Search by meaning. Imported only for an index whose `semantic` setting is on; docs/semantic.md is the manual.

A model gives each word of the catalogue a vector, once. A product's vector is the average of its words', and
products are clustered into topics. A query scans its nearest topics, then compares words with words.
"""
