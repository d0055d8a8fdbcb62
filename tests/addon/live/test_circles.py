"""A circle of links stops with a message, and goes on once it is broken."""

import bpy
import pytest
from linking import lift, link, problem
from scenery import HELIX, LIFTED, assert_close, choose, curve, joints, make, state, wire

pytestmark = pytest.mark.usefixtures("scene")


@pytest.mark.parametrize("length", [1, 2, 3])
def test_a_source_that_shares_the_data_of_a_follower(length):
    source = curve(HELIX)
    chain = [make(live=True) for _ in range(length)]
    choose(chain[0])
    outsider, own = make(live=True), source.data
    before = [state(each) for each in chain]
    source.data, source.location.x = chain[-1].data, 1
    assert all("in a circle" in problem(each) for each in chain)
    assert [state(each) for each in chain] == before
    assert not problem(outsider)
    source.data, source.location.x = own, 0
    own.splines[0].bezier_points[3].co = LIFTED[3]
    assert not any(problem(each) for each in chain)
    assert_close(joints(chain[-1]), LIFTED)


def test_a_link_that_is_pointed_at_its_own_curve():
    wire(HELIX)
    made = make(live=True)
    link(made).source = made
    made.location.x = 1
    assert "in a circle" in problem(made)


def by_a_modifier(source, made):
    source.modifiers.new("Curve", "CURVE").object = made


def by_a_constraint(source, made):
    source.constraints.new("FOLLOW_PATH").target = made


def nodes_on(source):
    modifier = source.modifiers.new("Nodes", "NODES")
    tree = modifier.node_group = bpy.data.node_groups.new("Nodes", "GeometryNodeTree")
    for side in ("INPUT", "OUTPUT"):
        tree.interface.new_socket("Geometry", in_out=side, socket_type="NodeSocketGeometry")
    tree.links.new(tree.nodes.new("NodeGroupInput").outputs[0], tree.nodes.new("NodeGroupOutput").inputs[0])
    return modifier


def by_a_node(source, made):
    nodes_on(source).node_group.nodes.new("GeometryNodeObjectInfo").inputs[0].default_value = made


def by_a_node_input(source, made):
    modifier = nodes_on(source)
    name = modifier.node_group.interface.new_socket("Guide", socket_type="NodeSocketObject").identifier
    bpy.context.view_layer.update()
    if hasattr(modifier, "properties"):
        getattr(modifier.properties.inputs, name).value = made
    else:
        modifier[name] = made


@pytest.mark.parametrize("close", [by_a_modifier, by_a_constraint, by_a_node, by_a_node_input])
def test_a_source_that_the_curve_itself_shapes_or_carries(close):
    source, made = wire(HELIX), make(live=True, use_modifiers=True)
    close(source, made)
    lift(source)
    assert "in a circle" in problem(made)
    assert_close(joints(made), HELIX)


def test_a_modifier_that_is_left_out_makes_no_circle():
    source, made = wire(HELIX), make(live=True)
    by_a_modifier(source, made)
    lift(source)
    assert not problem(made)
    assert_close(joints(made), LIFTED)
