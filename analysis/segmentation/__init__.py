"""The `segment` pipeline: temporal block matching and LEGION, after Çesmeli, Wang, Lindsey and Todd."""
