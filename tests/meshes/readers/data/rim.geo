// The rim-*.msh files are this geometry, meshed by gmsh 4.8: gmsh -2 -order 2 -format msh41|msh22|msh1 [-bin] [-save_parametric]
// A base of quads under a cap of triangles with a quarter circle. Several entities lie in two groups.
size = 0.8;
Point(1) = {1, 0, 0, size}; Point(2) = {3, 0, 0, size}; Point(3) = {3, 1, 0, size}; Point(4) = {2, 2, 0, size};
Point(5) = {1, 2, 0, size}; Point(6) = {2, 1, 0, size}; Point(7) = {1, 1, 0, size};
Line(1) = {1, 2}; Line(2) = {2, 3}; Circle(3) = {3, 6, 4}; Line(4) = {4, 5};
Line(5) = {5, 7}; Line(6) = {7, 1}; Line(7) = {7, 3};
Transfinite Curve{1, 7, 3} = 4; Transfinite Curve{2, 6} = 2;
Curve Loop(1) = {1, 2, -7, 6}; Plane Surface(1) = {1}; Transfinite Surface{1}; Recombine Surface{1};
// This loop runs clockwise, and so do its elements.
Curve Loop(2) = {-5, -4, -3, -7}; Plane Surface(2) = {2};
Physical Curve("bottom") = {-1}; Physical Curve("outer face") = {2, 3}; Physical Curve("arc") = {3};
Physical Curve(77) = {5, 6}; Physical Point("tip") = {4};
Physical Surface("base") = {1}; Physical Surface("cap") = {2}; Physical Surface("steel") = {1, 2};
