"""From a drawing to elements: their sizes, triangles, mapped quads and refinement."""
