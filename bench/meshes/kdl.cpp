// Gives Orocos KDL's Jacobians and torques of a tree of links, and times its forward kinematics.
//     kdl TREE
// TREE has the count of joints, the root's name, a row for each joint, and then states. A row is:
// the child, the parent, the kind, xyz, rpy and axis of the joint; then the child's mass, the xyz
// and rpy of its inertial frame, and ixx iyy izz ixy ixz iyz. A state is the positions, the
// velocities and the accelerations of the joints that move.
#include <kdl/chainfksolverpos_recursive.hpp>
#include <kdl/treeidsolver_recursive_newton_euler.hpp>
#include <kdl/treejnttojacsolver.hpp>

#include <cstdio>
#include <ctime>
#include <fstream>

static KDL::Vector read_vector(std::istream &in)
{
    KDL::Vector vector;
    in >> vector[0] >> vector[1] >> vector[2];
    return vector;
}

static KDL::Frame read_frame(std::istream &in)
{
    KDL::Vector place = read_vector(in), angles = read_vector(in);
    return {KDL::Rotation::RPY(angles[0], angles[1], angles[2]), place};
}

static std::string add_link(std::istream &in, KDL::Tree &tree)
{
    std::string child, parent, kind;
    in >> child >> parent >> kind;
    KDL::Frame origin = read_frame(in);
    KDL::Vector axis = origin.M * read_vector(in);
    double mass = 0;
    in >> mass;
    KDL::Frame middle = read_frame(in);
    KDL::Vector diagonal = read_vector(in), mixed = read_vector(in);
    KDL::RigidBodyInertia inertia(mass, KDL::Vector::Zero(),
                                  KDL::RotationalInertia(diagonal[0], diagonal[1], diagonal[2],
                                                         mixed[0], mixed[1], mixed[2]));
    KDL::Joint joint = kind == "fixed" ? KDL::Joint(child)
                                       : KDL::Joint(child, origin.p, axis,
                                                    kind == "prismatic" ? KDL::Joint::TransAxis
                                                                        : KDL::Joint::RotAxis);
    tree.addSegment(KDL::Segment(child, joint, origin, middle * inertia), parent);
    return child;
}

static double forward_microseconds(const KDL::Chain &chain)
{
    constexpr int CALLS = 100000;
    KDL::ChainFkSolverPos_recursive solver(chain);
    KDL::JntArray positions(chain.getNrOfJoints());
    KDL::Frame tip;
    std::clock_t start = std::clock();
    for (int call = 0; call < CALLS; call++) {
        positions.data.setConstant(0.5 + 1e-5 * call);
        solver.JntToCart(positions, tip);
    }
    return 1e6 * double(std::clock() - start) / CLOCKS_PER_SEC / CALLS;
}

int main(int count, char **words)
{
    if (count != 2)
        return 2;
    std::ifstream in(words[1]);
    size_t joints = 0;
    std::string root;
    in >> joints >> root;
    KDL::Tree tree(root);
    std::vector<std::string> links;
    while (links.size() < joints)
        links.push_back(add_link(in, tree));
    KDL::Chain chain;
    tree.getChain(root, links.back(), chain);
    std::printf("@@ %.4f", forward_microseconds(chain));

    unsigned moving = tree.getNrOfJoints();
    KDL::TreeJntToJacSolver jacobians(tree);
    KDL::TreeIdSolver_RNE dynamics(tree, KDL::Vector(0, 0, -9.80665));
    std::vector<KDL::JntArray> state(3, KDL::JntArray(moving));
    for (;;) {
        for (unsigned i = 0; i < 3 * moving; i++)
            in >> state[i / moving](i % moving);
        if (!in || moving == 0)
            break;
        KDL::JntArray torques(moving);
        dynamics.CartToJnt(state[0], state[1], state[2], {}, torques);
        for (unsigned i = 0; i < moving; i++)
            std::printf(" %.17g", torques(i));
        for (const auto &link : links) {
            KDL::Jacobian jacobian(moving);
            jacobians.JntToJac(state[0], jacobian, link);
            for (unsigned i = 0; i < 6 * moving; i++)
                std::printf(" %.17g", jacobian(i / moving, i % moving));
        }
    }
    std::printf("\n");
}
